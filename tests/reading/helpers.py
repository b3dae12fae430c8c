"""Writers of sample files, and short ways to look at a Table."""

import datetime
import io
import zipfile

import odf.opendocument
import odf.table
import odf.text
import openpyxl
import pandas as pd
import xlwt

from turner.reading import read


class Percent(float):
    """A number that a workbook stores as a fraction and shows as a percentage."""


def read_text(text, **overrides):
    return read(text.encode(), **overrides)


def values(table):
    return {name: [None if pd.isna(cell) else cell for cell in cells] for name, cells in table.frame.items()}


def warnings(table):
    return [note.code for note in table.notes if note.level == "warning"]


def note(table, code):
    (found,) = (each for each in table.notes if each.code == code)
    return found


def with_yes(data, code, **overrides):
    """The table after the one click that a note offers."""
    data = data.encode() if isinstance(data, str) else data
    return read(data, **note(read(data, **overrides), code).remedy.changes)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, cells in enumerate(rows, 1):
            for column, value in enumerate(cells, 1):
                cell = sheet.cell(row, column, float(value) if isinstance(value, Percent) else value)
                if isinstance(value, Percent):
                    cell.number_format = "0.0%"
    return saved(book)


def xls(**sheets):
    book = xlwt.Workbook()
    styles = {Percent: xlwt.easyxf(num_format_str="0.0%"), datetime.date: xlwt.easyxf(num_format_str="d/m/yy")}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, value in enumerate(cells):
                if value is not None:
                    sheet.write(row, column, value, styles.get(type(value), xlwt.Style.default_style))
    return saved(book)


def ods(**sheets):
    book = odf.opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = odf.table.Table(name=name)
        for cells in rows:
            row = odf.table.TableRow()
            for value in cells or [None]:
                row.addElement(_ods_cell(value))
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    return saved(book)


def _ods_cell(value):
    if value is None:
        return odf.table.TableCell()
    if isinstance(value, datetime.date):
        return odf.table.TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return odf.table.TableCell(valuetype="percentage" if isinstance(value, Percent) else "float", value=value)
    cell = odf.table.TableCell(valuetype="string")
    cell.addElement(odf.text.P(text=value))
    return cell


def repacked(data, change):
    """A zip archive with each entry's name and bytes passed through `change`."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name)))
    return file.getvalue()


def with_entry(data, entry, change):
    """A zip archive with one entry's bytes passed through `change`."""
    return repacked(data, lambda name, content: (name, change(content) if name == entry else content))
