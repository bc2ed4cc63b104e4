"""Small files to read, and the command's result for them."""

import contextlib
import csv
import io
import json

from openpyxl import Workbook

from pipecare_gui.cli import main


def write_csv(path, rows, encoding="utf-8", delimiter=","):
    with path.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    return path


def write_xlsx(path, **sheets):
    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def command(*words):
    """The exit code, the output and the message of `pipecare WORDS`."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(word) for word in words])
    return code, out.getvalue(), err.getvalue()


def result(analysis, *words, **settings):
    pairs = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    code, out, err = command("run", analysis, *words, *pairs, "--json", "--pipes")
    assert code == 0, err
    return json.loads(out)


def refusal(*words):
    code, out, err = command(*words)
    assert (code, out) == (2, ""), err
    return err


def findings(result, code):
    return [each["text"] for each in result["findings"] if each["code"] == code]
