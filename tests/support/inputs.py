"""Files as people bring them, and what reading them gives."""

import io
import zipfile

import pytest

import cutwright
from cutwright.policy import gather_layers
from cutwright.preparation.extensions import policy_extensions

EXTENSIONS = policy_extensions(cutwright.Engine()._registry)


def write(folder, content, name="orders.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def load(folder, content, name="orders.csv", **options):
    """Unless the options give stocks, there is one of 6000."""
    if "stocks" not in options:
        options.setdefault("stock", 6000)
    return cutwright.load_job(write(folder, content, name), **options)


def faults(function, *arguments, **options):
    """The text of the InputError that the call raises."""
    with pytest.raises(cutwright.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def sizes(job):
    """Each order's width, its length if it has one, and its quantity."""
    return [(*(float(size) for size in (order.width, order.length) if size), order.quantity) for order in job.orders]


def notes(job):
    return "\n".join(job.notes)


def small_job(**fields):
    stocks, orders = [{"width": 1000, "cost": 100}], [{"id": "a", "width": 300, "quantity": 3}]
    return cutwright.Job.from_dict({"stocks": stocks, "orders": orders, **fields})


def resolve(policy=None, overrides=None, job=None):
    return gather_layers(job or small_job(), policy, overrides).resolve(*EXTENSIONS)


def xlsx(sheets, edit=None):
    """A workbook of title → rows. `edit` may change it before it is saved."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    return _saved(book)


def xls_book(sheets):
    import xlwt

    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                sheet.write(down, across, cell)
    return book


def xls(sheets, edit=None):
    book = xls_book(sheets)
    if edit:
        edit(book)
    return _saved(book)


def ods(sheets, repeat=1):
    """The last row of each sheet stands `repeat` times."""
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        sheet = table.Table(name=title)
        for row in rows:
            line = table.TableRow(numberrowsrepeated=repeat if row is rows[-1] else 1)
            for value in row:
                typed = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
                cell = table.TableCell(**typed)
                cell.addElement(text.P(text=str(value)))
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return _saved(book)


def repacked(content, change):
    """The archive with `change` applied to the bytes of each part."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)))
    return result.getvalue()


def _saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
