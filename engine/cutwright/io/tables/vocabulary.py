"""What people and other tools call columns and rows. Words are as `headers.words` gives them."""

from __future__ import annotations


def word_set(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


def _ranks(*ranks: str) -> tuple[frozenset[str], ...]:
    return tuple(map(word_set, ranks))


# Field → its headers, in ranks: a header of an earlier rank wins, as a raw size does over a finished one.
_COMMON = {
    "width": _ranks(
        "width raw, raw width, cutting width, cut width, largeur brute, largeur de debit, rohbreite, zuschnittbreite",
        "width, breite, largeur, ancho, anchura, larghezza, largura, breedte, bredd, bredde, leveys, szerokosc, sirka,"
        "ширина, 宽度, 宽, 幅, 너비, sirina, genislik, szelesseg, latime, laius, platums, plotis, amplada, breidd,"
        "шырыня, широчина, πλατοσ, 寬度, 寬, 폭, lebar, chieu rong, רוחב, العرض, عرض",
        "w, wd, wid",
    ),
    "length": _ranks(
        "length raw, raw length, cutting length, cut length, longueur brute, longueur de debit, rohlange,"
        "zuschnittlange",
        "length, lange, laenge, longueur, largo, longitud, lunghezza, comprimento, lengte, langd, lengde, pituus,"
        "dlugosc, delka, длина, 长度, 长, 長さ, 길이, længde, dlzka, duzina, duljina, dolzina, uzunluk, hossz,"
        "hosszusag, lungime, pikkus, garums, ilgis, llargada, lengd, довжина, дължина, дужина, должина,"
        "μηκοσ, 長度, 長, panjang, chieu dai, אורך, الطول, طول",
        "l, len, lg, lgth",
    ),
    "height": _ranks(
        "height, hohe, hoehe, hauteur, alto, altura, altezza, hoogte, высота, висота, hojd, høyde, højde, korkeus,"
        "wysokosc, vyska, visina, yukseklik, magassag, inaltime, υψοσ, 高度, 高さ, 높이"
    ),
    "size": _ranks(
        "size, sizes, dimensions, dimension, mass, abmessung, abmessungen, размер, размеры, розмір, розміри, masse,"
        "dimensao, dimensoes, dimensiones, dimensioni, medida, medidas, misura, misure, afmeting, afmetingen, matt,"
        "mitat, wymiar, wymiary, rozmer, rozmery, dimenzije, olcu, ebat, meret, dimensiuni, διαστασεισ, 尺寸, 寸法,"
        "치수, ukuran, kich thuoc",
        "x",
    ),
    "material": _ranks(
        "material, material name, materials, werkstoff, materialname, materiau, matiere, nom de la matiere,"
        "materiale, materiaal, материал, 材料",
    ),
    "grade": _ranks("grade"),
    "enabled": _ranks("enabled, active, include, aktiv, actif, include in optimization, include in optimisation"),
    "grain": _ranks(
        "grain direction, grain, maserung, fil, sens du fil, grain dir, grained, has grain, maserrichtung,"
        "faserrichtung, furnierrichtung, sens du bois, veta, sentido de la veta, veio, sentido do veio, venatura, nerf,"
        "nerfrichting, draadrichting, fiberriktning, syysuunta, sloje, uslojenie, kierunek slojow, smer let,"
        "smjer goda, szalirany, su yonu, текстура, направление волокон, 纹理, 木纹, 木目"
    ),
    "unit": _ranks(
        "unit, uom, unit of measure, length unit, einheit, unite, unidad, unidade, unid, unid medida,"
        "unidade de medida, unidad de medida, unita, um, u m, eenheid, enhet, yksikko, jednostka, jm, jednotka, birim,"
        "ед изм, единица, 单位, 単位"
    ),
}
_COUNTS = _ranks(
    "quantity, qty, qnty, pcs, pieces, count, copies, demand, anzahl, menge, stuck, stueck, stk, stuckzahl,"
    "quantite, qte, cantidad, cant, quantita, qta, quantidade, qtd, qtde, aantal, antal, ilosc, pocet, maara,"
    "количество, кол во, шт, 数量, 수량, no of pieces, number of pieces, no of rolls, number of rolls, no off",
    "rolls, reels, units, ordered, q, quant, quan, anz, piezas, pezzi, pecas, stuks, antall, kpl, lukumaara, szt,"
    "sztuk, liczba, ks, kusu, mnozstvi, mnozstvo, kolicina, kom, komada, kosov, adet, miktar, darab, db, darabszam,"
    "mennyiseg, cantitate, buc, bucati, kogus, skaits, daudzums, kiekis, quantitat, кількість, к ть, кіл ть, брои,"
    "количина, ποσοτητα, τεμαχια, 數量, 件数, 个数, 個数, 枚数, 本数, 개수, jumlah, so luong, כמות, الكمية, العدد",
)
_NAMES = (
    "label, name, designation, part, part name, item, item name, bezeichnung, nom, nombre, nome, naam, etiquette,"
    "nazwa, nazev, namn, navn, nimi, наименование, название, 名称, 品名"
)
NUMBERINGS = word_set("no, nr, n")
ORDER_HEADERS = _COMMON | {
    "id": (
        *_ranks(
            "id",
            "order id, order, order no, order number, auftrag, auftragsnummer, commande, pedido, заказ",
            _NAMES,
            "part no, part id, part number, item no, ref, reference, mark, code, sku, pos, position",
            "description, beschreibung, teil, piece",
        ),
        NUMBERINGS,
        word_set(
            "назва, назва деталі, наименування, naziv, nazov, parca, parca adi, megnevezes, denumire, nimetus,"
            "nosaukums, pavadinimas, ονομα, 名稱, nama"
        ),
    ),
    "quantity": _COUNTS,
    "weight": (),
    "min_quantity": _ranks("min quantity, min qty, minimum quantity, quantity min, qty min, mindestmenge"),
    "max_quantity": _ranks("max quantity, max qty, maximum quantity, quantity max, qty max, hochstmenge"),
    "value": _ranks("value"),
    "destination": _ranks("destination, dest, ship to, deliver to, lieferort, ziel, destino"),
    "rotate": _ranks(
        "rotate, can rotate, rotatable, allow rotation, may rotate, rotation, drehbar, drehen,"
        "allow rotate, rotation allowed, can turn, pivoter, girar, rotar, ruotabile, draaibaar, obrot, вращение,"
        "поворот, 旋转"
    ),
    "oriented": _ranks("oriented, grain locked, lock grain, no rotate, no rotation, do not rotate"),
    "type": _ranks("material type, type de matiere, materialtyp, materialart", "type"),
    "due": _ranks(
        "due, due date, date due, due by, due on, due at, due time, deadline, falligkeit, fallig, fallig am, echeance,"
        "fecha limite, vencimiento, scadenza, prazo, 纳期, 納期, 납기, 交期",
        "ship date, ship by, shipping date, dispatch date, despatch date, required by, required date, date required,"
        "needed by, need by, need date, finish by, versanddatum, fertigstellung, endtermin, date d expedition",
        "delivery date, delivery, deliver by, promise date, promised, promised date, liefertermin, lieferdatum, termin,"
        "date de livraison, livraison, delai, fecha de entrega, fecha entrega, entrega, data di consegna,"
        "data consegna, consegna, data de entrega, leverdatum, leveransdatum, leveringsdato, toimituspaiva,"
        "termin dostawy, termin realizacji, termin dodani, teslim tarihi, hatarido, срок, срок поставки,"
        "дата отгрузки, дата поставки, 交货日期, 交货期",
    ),
    "release": _ranks(
        "release, release date, release time, released, earliest start, earliest, not before, freigabe, freigabedatum,"
        "fruhester start, fruhester beginn, fruhestens, au plus tot, date de lancement, fecha de liberacion",
        "ready, ready date, ready from, available from, start date, start after, starttermin, verfugbar ab,"
        "date de debut, fecha de inicio, data inizio, data de inicio, startdatum, дата начала, 开始日期",
    ),
    "late_cost": _ranks("late cost, lateness cost, late penalty, cost per hour late, verzugskosten"),
}
STOCK_HEADERS = _COMMON | {
    "id": _ranks("id", "stock id, stock name", _NAMES, "stock, ref, reference, code, sku", "description", "no, nr"),
    "available": (word_set("available, availability, in stock, on hand, bestand, verfugbar, disponible"), *_COUNTS),
    "cost": _ranks(
        "cost, unit cost, kosten, cout, coste, costo", "price, unit price, preis, prix, precio, prezzo, цена"
    ),
    "weight": (),
    "material_cost": _ranks("material cost"),
    "trim_cost": _ranks("trim cost"),
    "change_cost": _ranks("change cost"),
    "site": _ranks("site", "plant, mill, werk, standort, usine"),
    "machine": _ranks("machine, maschine"),
    "time": _ranks("time, time per stock, cycle time"),
}
FIELDS = (*(ORDER_HEADERS | STOCK_HEADERS), "attribute")
"""What a column can be said to hold."""
TIMES = ("due", "release", "late_cost", "time")
ALSO_ATTRIBUTES = ("type", "unit", "weight", *TIMES)
"""Rules can select by these columns under their own headers."""

SHORT = {
    "width": word_set("larg, anch, szer, sir, br, b, шир, ш, en, lat, rong"),
    "length": word_set("long, longu, lung, lungh, comp, compr, dl, dlug, duz, pit, дл, длин, д, boy, dai, lng"),
    "height": word_set("h, ht, hgt, haut, alt, wys, выс"),
}
"""Short forms, believed only where a size is missing without them."""
RAW = word_set(
    "raw, rough, over, oversize, cut, cutting, saw, gross, blank, roh, zuschnitt, brutto, brut, brute, debit, bruto,"
    "bruta, corte, grezza, taglio, zaag, заготовки, заготовка, 开料"
)
NOT_THE_PIECE = word_set(
    "total, sum, max, min, maximum, minimum, edge, edging, band, core, stock, tolerance, trim, per, nesting, kerf,"
    "holes, grooving, gesamt, totale, kante, chant"
)
"""A header with one of these beside "width" or "quantity" is about something else."""
COUNT_HINTS = word_set(
    "num, number, amount, sets, nb, nbre, nombre, numero, need, needed, required, req, off, bars, strips"
)
NO_QUANTITY = word_set("profit, gsm, year, week, line, row, priority, stack id, depth")
WEIGHT = word_set(
    "weight, wt, wgt, tonnage, gewicht, poids, pds, peso, vikt, vekt, vægt, paino, waga, masa, hmotnost, vaha, tezina,"
    "agirlik, suly, tomeg, greutate, вес, масса, вага, маса, тегло, βαροσ, 重量, 중량, 무게, berat, trong luong"
)
OTHER_LENGTHS = word_set("yd, yds, yard, yards, dm, km, um, μm, micron, microns, mil, thou")
WEIGHTS = word_set(
    "kg, kgs, t, to, mt, ton, tons, tonne, tonnes, tonnen, toneladas, lb, lbs, cwt, кг, т, тонн, 吨, 公斤, m2"
)
PIECES = word_set(
    "pcs, pc, pieces, piece, ea, each, stk, st, stuck, stück, x, ×, rolls, units, off, шт, kom, szt, ks, kpl, db,"
    "buc, adet, pz, pzs, pç, pçs, un, und, uds, nos, 个, 件, 個, 枚, 本"
)
TOTALS = word_set(
    "total, totals, sum, subtotal, sub total, grand total, summe, gesamt, gesamtsumme, zwischensumme, totaal,"
    "totale, total general, sous total, somme, suma, razem, summa, итого, всего, 合计, 合計, totalt, i alt, yhteensa,"
    "celkem, spolu, ukupno, skupaj, toplam, osszesen, kokku, разом, всього, общо, συνολο, 总计, 小计, 小計, 합계"
)
SUMMARIES = word_set(
    "summary, overview, recap, statistics, estimate, shopping, purchase, zusammenfassung, ubersicht, materialbedarf,"
    "recapitulatif, resume, resumen, resumo, riepilogo, samenvatting, overzicht, sammanfattning, yhteenveto,"
    "podsumowanie, souhrn, rekapitulace, rekapitulacija, ozet, osszesites, сводка, итоги, підсумок, 汇总, 集計"
)
FIGURES = word_set(
    "kerf, waste, offcut, yield, efficiency, utilisation, utilization, needed, required, stock, average, verschnitt,"
    "schnittbreite, ausbeute, bedarf, chute, rendement, desperdicio, merma, perda, sfrido, odpad, отход, отходы"
)
"""With one of these, a label and a number below the orders is a figure about them."""
NOT_CUT = word_set(
    "hardware, edge banding, edgebanding, edge, edging, accessory, accessoire, quincaillerie, chant, beschlag,"
    "beschlage, kante, kantenmaterial, umleimer, input hardware, input edging, input labour, input labor,"
    "accessories, fasteners, fittings, herrajes, ferragens, ferramenta, okucia, фурнитура, 五金"
)
BARS = word_set("dimensional, dimensional lumber, barre, stangenmaterial")
ORDER_SHEETS = word_set("orders, order, parts, pieces, items, cut list, cutlist, auftrage, teile, commandes")
STOCK_SHEETS = word_set("stocks, stock, stock sheets, bins, inventory, lager, bestand")
STOCK_HEADINGS = STOCK_SHEETS | word_set(
    "available stock, stock available, stock on hand, in stock, stock list, stock lengths, stock sizes, stock panels,"
    "available sheets, available boards, available material, offcuts, remnants, lagerbestand, rohmaterial, reste,"
    "chutes, stock disponible, inventario, existencias, estoque, magazzino, voorraad, varasto, magazyn, sklad, склад,"
    "остатки, 库存, 在庫"
)
YES = word_set("sim, tak, ano, da, да, так, evet, igen, kylla, j, ναι, 是, はい, 예")
NO = word_set("nao, nie, ne, nee, nej, nei, nu, нет, ні, не, hayir, nem, ei, οχι, 否, いいえ, 아니오")
DITTO = word_set("\", '', 〃, ”, „, -\"-, -//-, ditto, do., dito, dto, dto., idem, same, то же, 同上")
