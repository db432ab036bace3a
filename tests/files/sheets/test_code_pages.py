"""A file in any Windows code page is read as it was written, or else the user is asked."""

import itertools
import unicodedata

import pytest

from limitdesk.faults import InputError
from limitdesk.files.ambiguity import AmbiguousInputError
from limitdesk.files.importing.mapped_import import read_fresh
from limitdesk.files.importing.mapping import ColumnMapping
from limitdesk.files.reader import read_study
from limitdesk.study import Portfolio, Study

WESTERN = (
    "Zürich|Größe|Öl & Gas|Matières premières|Genève|Prêts à terme|Taux d\u2019intérêt|Bâle|Français|Coût|"
    "Île-de-France|Côte|Cœur|Limit £m|5 €|España|São Paulo|Ações|Børs|Liquidità|Citroën|ÉNERGIE|Rates \u2013 long"
)
NAMES = {
    "cp1252": WESTERN + "|Ísland þjóð|Caffè|Mèxic",
    "cp1250": "Łódź|Dług|Będzin|Poznań|Śląsk|Obligace ČR|Měny|Úvěry|Dvořák|Kovač|Petrović|Tőke|Műszaki|Piaţă|Ročně",
    "cp1251": "Акции|Облигации|Валюта|Щит|Денежный рынок|Сырьё|Київ|Деривативы",
    "cp1253": "Μετοχές|Ομόλογα|Συνάλλαγμα|Αθήνα|Παράγωγα",
    "cp1254": "İstanbul|Döviz İşlemleri|Alt\u0131n|Doğu|Şube",
    "cp1255": "מניות|אגרות חוב|מטבע|נגזרים",
    "cp1256": "الأسهم|السندات|العملات|الخزينة",
    "cp1257": "Rīga|Valūta|Kapitāls|Įmonės|Palūkanų|Žaliavos|Akcijų prekyba",
    "cp1258": "Cô\u0309 phiê\u0301u|Đâ\u0300u tư|Ngoa\u0323i hô\u0301i",
    "cp874": "หุ้น|พันธบัตร|เงินตรา|อนุพันธ์",
    "cp932": "株式|債券|為替デスク|東京|ソフト表|ポートフォリオ|金利",
    "cp936": "股票|债券|外汇交易|上海|衍生品|旦蔡风趁|Zürich",
    "cp949": "주식|채권|외환|서울|파생상품",
    "cp950": "股票|債券|外匯交易|台北|許功蓋",
    "cp850": "Zürich|Crédit|Größe",
    "mac_roman": "Zürich|Crédit|Größe",
}


def table(names):
    return "portfolio;parent\nTop;\n" + "".join(f"{name};Top\n" for name in names)


@pytest.mark.parametrize("encoding", NAMES)
def test_no_choice_of_names_is_misread(folder, encoding):
    every = NAMES[encoding].split("|")
    for names in [every, *([name] for name in every), *itertools.pairwise(every)]:
        path = folder(portfolios=table(names).encode(encoding))
        meant = tuple(unicodedata.normalize("NFC", name) for name in names)
        try:
            assert read_study(path).hierarchy.books == meant
        except AmbiguousInputError as error:
            assert "--encoding" in str(error)
            assert meant in [read_study(path, encoding=page).hierarchy.books for page in error.answers.values()]
        assert read_study(path, encoding=encoding).hierarchy.books == meant


def test_western_names_need_neither_an_option_nor_a_warning(folder):
    study = read_study(folder(portfolios=table(WESTERN.split("|")).encode("cp1252")))
    assert ("|".join(study.hierarchy.books), study.import_warnings) == (WESTERN, ())


@pytest.mark.parametrize(("encoding", "label"), [("cp1250", "Central"), ("cp1251", "Cyrillic"), ("cp932", "Japanese")])
def test_enough_words_settle_the_code_page_and_the_user_is_told(folder, encoding, label):
    study = read_study(folder(portfolios=table(NAMES[encoding].split("|")).encode(encoding)))
    assert "|".join(study.hierarchy.books) == NAMES[encoding]
    assert label in study.import_warnings[0].message


def test_the_question_shows_each_reading(folder):
    with pytest.raises(AmbiguousInputError, match="'Kovaè' in 1252 and 'Kovač' in 1250") as caught:
        read_study(folder(portfolios=table(["Kovač"]).encode("cp1250")))
    assert caught.value.answers["Kovač  (Central European)"] == "cp1250"


def test_another_file_of_the_folder_settles_it_and_unicode_ignores_the_option(folder):
    path = folder(portfolios=table(["Kovač"]), pnl="scenario;Kovač\nS;1\n".encode("cp1250"))
    for study in (read_study(path), read_study(path, encoding="Windows-1250")):
        assert study.hierarchy.books == study.pnl.columns == ("Kovač",)


def test_the_open_study_or_the_mapping_settles_it_on_a_refresh(tmp_path):
    (path := tmp_path / "may.csv").write_bytes("Run;Kovač\nS;1\n".encode("cp1250"))
    roles = {"Run": "scenario", "Kovač": "series"}
    for study, encoding in ((Study(portfolios=(Portfolio("Kovač"),)), None), (Study(), "cp1250")):
        mapping = ColumnMapping("pnl", "april", roles, encoding=encoding)
        assert read_fresh(study, path, [mapping]).read.pnl.columns == ("Kovač",)


def test_a_wrong_option_is_refused(folder):
    path = folder(portfolios=table(["Сырья"]).encode("cp1251"))
    with pytest.raises(InputError, match="not text in the encoding cp1253"):
        read_study(path, encoding="1253")
    for name in ("9999", "hex"):
        with pytest.raises(ValueError, match="is no encoding"):
            read_study(path, encoding=name)
