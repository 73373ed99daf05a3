#!/bin/sh
PATH="/Library/Frameworks/Python.framework/Versions/Current/bin:/opt/homebrew/bin:/usr/local/bin:$PATH"
exec python3 "$(dirname "$0")/bootstrap.py" install
