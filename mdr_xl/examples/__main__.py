import sys
from pathlib import Path

from mdr_xl.examples.catalogue import EXAMPLES
from mdr_xl.hosts.files import write_atomically
from mdr_xl.hosts.xlsx.workbook import XlsxBook

for name, sheets in EXAMPLES.items():
    write_atomically(
        Path(sys.argv[1] if len(sys.argv) > 1 else "workbooks", f"{name}.xlsx"), XlsxBook.new(sheets()).to_bytes()
    )
