"""The sheets of sensitivity, sweeps, risk and decision rules, a module each."""

from mdr_xl.report.phrases import AS_OF
from mdr_xl.report.studies.risk import risk_sheet
from mdr_xl.report.studies.rules import rule_table, rules_sheet
from mdr_xl.report.studies.sensitivity import sensitivity_sheet
from mdr_xl.report.studies.sweep import sweep_sheet

__all__ = ["AS_OF", "risk_sheet", "rule_table", "rules_sheet", "sensitivity_sheet", "sweep_sheet"]
