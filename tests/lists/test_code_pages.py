import locale

import pytest

from pipedesk import InputError, load
from pipedesk.cli import main
from tests.lists.plant import LINES


@pytest.fixture(autouse=True)
def own_page(monkeypatch):
    def use(page):
        monkeypatch.setattr(locale, "getencoding", lambda: page)

    use("UTF-8")
    return use


def saved(system, page):
    return LINES.replace("Kühlwasser", system).encode(page)


@pytest.mark.parametrize(
    ("page", "system"),
    [
        ("cp1250", "Přívod chladicí vody"),
        ("cp1250", "Stlačený vzduch"),
        ("cp1250", "Woda chłodząca"),
        ("cp1250", "Hűtővíz"),
        ("cp1250", "Apă de răcire şi încălzire"),
        ("cp852", "Přívod stlačeného vzduchu"),
        ("cp1254", "Soğutma suyu dönüşü"),
        ("cp1257", "Aušinimo vandens grąžinimas"),
        ("cp1252", "Kølevand"),
        ("cp1252", "Eau glacée à 6 °C"),
        ("cp1252", "Água de refrigeração"),
        ("cp1252", "Kühlwasser Ålesund Ø70 5 m³"),
        ("cp1252", "Kühlwasser für Öltank Süd ¤"),
        ("cp1252", "Steam 7 kg/cm²g 4”x2” 1½”"),
        ("cp1251", "Пресная вода"),
        ("cp932", "冷却水の配管です"),
    ],
)
def test_the_page_that_spells_a_language_is_read_and_shown(read, plant, page, system):
    imported = read(saved(system, page), plant)
    assert imported.project.services[0].system == system
    assert any(page in note and system in note for note in imported.notes)


@pytest.mark.parametrize(
    ("page", "system"),
    [("cp1250", "Ohřev"), ("cp1254", "Yakıt"), ("cp1251", "В-1"), ("cp1255", "מי קירור")],  # noqa: RUF001
)
def test_letters_that_several_pages_fit_are_refused_unless_one_is_this_computers(read, plant, own_page, page, system):
    with pytest.raises(InputError, match=r'Row 2, column E "Service": .* Save the list as CSV UTF-8'):
        read(saved(system, page), plant)
    own_page(page)
    assert read(saved(system, page), plant).project.services[0].system == system


def test_this_computers_page_is_not_taken_for_what_it_misspells(read, plant, own_page):
    own_page("cp1250")
    assert read(saved("Kølevand", "cp1252"), plant).project.services[0].system == "Kølevand"


def test_doubtful_letters_do_no_harm_in_a_remark_but_do_in_a_heading(read):
    wells = "Well,X,Y,Flow (m³/d),Remark\nWorks,0,0,,\nW1,9000,0,48,{}\n"
    assert read(wells.format("Yakıt").encode("cp1254")).project.services[0].nodes[1].flow == 2  # noqa: RUF001
    with pytest.raises(InputError, match=r'row 1: the heading "Flow \(m.*CSV UTF-8'):
        read(wells.format("?").encode("cp1252").replace(b"?", b"a\x81\x8db"))


@pytest.mark.parametrize(("page", "system"), [("cp1250", "Ohřev"), ("windows-1255", "מי קירור"), ("utf-16-le", "Kühl")])
def test_an_encoding_that_is_named_is_obeyed(read, plant, page, system):
    assert read(saved(system, page), plant, encoding=page).project.services[0].system == system


@pytest.mark.parametrize(
    ("page", "named", "message"),
    [
        ("cp1252", "utf-8", "list.csv, line 2: the byte 0xFC is not utf-8 text. Choose another"),
        ("utf-8-sig", "cp1252", "list.csv is marked as UTF-8, and not cp1252"),
        ("utf-16", "cp1252", "list.csv is marked as UTF-16"),
        ("cp1252", "klingon", '"klingon" is not one of text. Use one such as utf-8'),
        ("cp1252", "base64", '"base64" is not one of text'),
    ],
)
def test_an_encoding_that_does_not_fit_is_refused(read, plant, page, named, message):
    with pytest.raises(InputError, match=message):
        read(LINES.encode(page), plant, encoding=named)


def test_the_command_takes_the_encoding(tmp_path):
    (tmp_path / "a.csv").write_bytes("Nozzle,X,Y,Z\nOhřev,0,0,900\n".encode("cp1250"))
    assert (
        main(["import", str(tmp_path / "a.csv"), "--into", str(tmp_path / "a.pipedesk"), "--encoding", "cp1250"]) == 0
    )
    assert load(tmp_path / "a.pipedesk").nozzles[0].id == "Ohřev"
