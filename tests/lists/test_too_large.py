"""A list that is past a limit is refused before its cells are read."""

import pytest

import pipedesk
from pipedesk import InputError
from pipedesk.exchange.tables import lines, text, too_large
from pipedesk.exchange.tables import workbook as workbooks
from tests.lists.plant import cells, line_list


def listing(count):
    return line_list("DN", *["50"] * count)


@pytest.fixture
def few_lines(monkeypatch):
    for module in lines, text, too_large, workbooks:
        monkeypatch.setattr(module, "MOST_SERVICES", 100)


def test_too_many_lines_in_a_text_file(read, monkeypatch):
    monkeypatch.delattr(text, "_require_whole")  # it follows the reading of the cells
    with pytest.raises(InputError, match=r"list\.csv would give the project 20,001 services, and the limit is 20,000"):
        read(listing(20_001))


def test_too_many_lines_in_a_workbook(workbook, few_lines, monkeypatch):
    assert len(pipedesk.import_file(workbook({"Lines": cells(listing(100).replace(";", ","))})).project.services) == 100
    monkeypatch.delattr(workbooks, "_fill_down")  # it follows the reading of the cells
    with pytest.raises(InputError, match=r"lists\.xlsx would give the project 101 services"):
        pipedesk.import_file(workbook({"Lines": cells(listing(101).replace(";", ","))}))


def test_the_lines_of_the_project_count_and_a_repeated_one_does_not(read, few_lines):
    project = read(listing(100) + listing(100).split("\n", 1)[1]).project
    assert read(listing(100), project).project == project
    with pytest.raises(InputError, match="101 services"):
        read(listing(1).replace("L0", "New"), project)


def test_a_long_sheet_is_refused_before_the_workbook_is_opened_unless_it_is_hidden(workbook, monkeypatch):
    def hide(book):
        book["Log"].sheet_state = "hidden"

    sheets = {"Lines": cells(listing(1).replace(";", ",")), "Log": [[number] for number in range(101)]}
    monkeypatch.setattr(workbooks, "MOST_ROWS", 100)
    assert pipedesk.import_file(workbook(sheets, hide)).project.services
    monkeypatch.delattr(workbooks, "load_workbook")
    with pytest.raises(InputError, match="more than the limit of 50,000 rows"):
        pipedesk.import_file(workbook(sheets))
