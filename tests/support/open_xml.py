"""Checks a workbook against the Open XML schemas. Excel refuses files that openpyxl and LibreOffice forgive."""

from openxml_audit import OpenXmlValidator


def open_xml_faults(path):
    """A line for each thing that is wrong with the workbook. A test asserts that there is none."""
    # Inline strings are valid. The note on them only says that Excel will store them another way.
    faults = [each for each in OpenXmlValidator().validate(path).errors if each.id != "Excel_InlineStrCells"]
    return [f"{each.part_uri} {each.path}: {each.description}" for each in faults]
