"""What people and other tools call things. Words are as `headers.words` gives them: lower case, without accents."""

from __future__ import annotations


def _ranks(*ranks: str) -> tuple[frozenset[str], ...]:
    return tuple(frozenset(word.strip() for word in rank.split(",")) for rank in ranks)


def _words(text: str) -> frozenset[str]:
    return _ranks(text)[0]


# Field → its headers, in ranks: a header of an earlier rank wins, as a raw size does over a finished one.
_COMMON = {
    "width": _ranks(
        "width raw, raw width, cutting width, cut width, largeur brute, largeur de debit, rohbreite, zuschnittbreite",
        "width, breite, largeur, ancho, anchura, larghezza, largura, breedte, bredd, bredde, leveys, szerokosc, sirka,"
        "ширина, 宽度, 宽, 幅, 너비",
        "w, wd, wid",
    ),
    "length": _ranks(
        "length raw, raw length, cutting length, cut length, longueur brute, longueur de debit, rohlange,"
        "zuschnittlange",
        "length, lange, laenge, longueur, largo, longitud, lunghezza, comprimento, lengte, langd, lengde, pituus,"
        "dlugosc, delka, длина, 长度, 长, 長さ, 길이",
        "l, len, lg, lgth",
    ),
    "height": _ranks("height, hohe, hoehe, hauteur, alto, altura, altezza, hoogte, высота"),
    "size": _ranks("size, sizes, dimensions, dimension, mass, abmessung, abmessungen, размер", "x"),
    "material": _ranks(
        "material, material name, materials, werkstoff, materialname, materiau, matiere, nom de la matiere,"
        "materiale, materiaal, материал, 材料",
    ),
    "grade": _ranks("grade"),
    "enabled": _ranks("enabled, active, include, aktiv, actif"),
    "grain": _ranks("grain direction, grain, maserung, fil, sens du fil"),
}
_COUNTS = _ranks(
    "quantity, qty, qnty, pcs, pieces, count, copies, demand, anzahl, menge, stuck, stueck, stk, stuckzahl,"
    "quantite, qte, cantidad, cant, quantita, qta, quantidade, qtd, qtde, aantal, antal, ilosc, pocet, maara,"
    "количество, кол во, шт, 数量, 수량, no of pieces, number of pieces, no of rolls, number of rolls, no off",
    "rolls, reels, units, ordered, q",
)
_NAMES = (
    "label, name, designation, part, part name, item, item name, bezeichnung, nom, nombre, nome, naam, etiquette,"
    "nazwa, nazev, namn, navn, nimi, наименование, название, 名称, 品名"
)
ORDER_HEADERS = _COMMON | {
    "id": _ranks(
        "id",
        "order id, order, order no, order number, auftrag, auftragsnummer, commande, pedido, заказ",
        _NAMES,
        "part no, part id, part number, item no, ref, reference, mark, code, sku, pos, position",
        "description, beschreibung, teil, piece",
        "no, nr, n",
    ),
    "quantity": _COUNTS,
    "min_quantity": _ranks("min quantity, min qty, minimum quantity, quantity min, qty min, mindestmenge"),
    "max_quantity": _ranks("max quantity, max qty, maximum quantity, quantity max, qty max, hochstmenge"),
    "value": _ranks("value"),
    "destination": _ranks("destination, dest, ship to, deliver to, lieferort, ziel, destino"),
    "rotate": _ranks(
        "rotate, can rotate, rotatable, allow rotation, may rotate, rotation, drehbar, drehen,"
        "allow rotate, rotation allowed, can turn"
    ),
    "oriented": _ranks("oriented"),
    "type": _ranks("material type, type de matiere, materialtyp, materialart", "type"),
}
STOCK_HEADERS = _COMMON | {
    "id": _ranks("id", "stock id, stock name", _NAMES, "stock, ref, reference, code, sku", "description", "no, nr"),
    "available": (_words("available, availability, in stock, on hand, bestand, verfugbar, disponible"), *_COUNTS),
    "cost": _ranks(
        "cost, unit cost, kosten, cout, coste, costo", "price, unit price, preis, prix, precio, prezzo, цена"
    ),
    "material_cost": _ranks("material cost"),
    "trim_cost": _ranks("trim cost"),
    "change_cost": _ranks("change cost"),
    "site": _ranks("site", "plant, mill, werk, standort, usine"),
    "machine": _ranks("machine, maschine"),
}
FIELDS = tuple(ORDER_HEADERS | STOCK_HEADERS)

NOT_THE_PIECE = _words("total, sum, max, min, maximum, minimum, edge, edging, band, core, stock, tolerance, trim, per")
"""A header with one of these beside "width" or "quantity" is about something else."""
THICKNESS = _ranks("thickness_raw, raw_thickness", "thickness, thick, dicke, starke, stärke, epaisseur, épaisseur")
NO_QUANTITY = _words("profit, weight, gsm, year, week, line, row, priority, diameter, stack id, depth") | THICKNESS[1]
OTHER_LENGTHS = _words("yd, yds, yard, yards, dm, km, um, μm, micron, microns, mil, thou")
WEIGHTS = _words("kg, t, to, ton, tons, tonne, tonnes, lb, lbs, m2")
PIECES = _words("pcs, pc, pieces, piece, ea, each, stk, st, stuck, stück, x, ×, rolls, units, off, шт")
TOTALS = _words(
    "total, totals, sum, subtotal, sub total, grand total, summe, gesamt, gesamtsumme, zwischensumme, totaal,"
    "totale, total general, sous total, somme, suma, razem, summa, итого, всего, 合计, 合計"
)
NOT_CUT = _words(
    "hardware, edge banding, edgebanding, edge, edging, accessory, accessoire, quincaillerie, chant, beschlag,"
    "beschlage, kante, kantenmaterial, umleimer, input hardware, input edging, input labour, input labor"
)
BARS = _words("dimensional, dimensional lumber, barre, stangenmaterial")
ORDER_SHEETS = _words("orders, order, parts, pieces, items, cut list, cutlist, auftrage, teile, commandes")
STOCK_SHEETS = _words("stocks, stock, stock sheets, bins, inventory, lager, bestand")
