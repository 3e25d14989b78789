"""The words by which a column, or what it holds, shows that it tells one material from another, or that it does not."""

from __future__ import annotations

from cutwright.io.tables.vocabulary import word_set

# A word with a star also stands for the longer words that hold it, as in compounds and inflected forms.
HEADERS = {
    "thickness": word_set(
        "thick*, thk, thck, gauge, gage, ga, caliper, dicke*, starke*, staerke*, epaiss*, espesor*, espessura*, grosor,"
        "spessor*, dikte*, tjock*, tykkelse*, paksu*, grubosc*, tloust*, hrubka*, debljin*, debelin*, kalinl*,"
        "vastag*, grosime*, biezums, storis, толщ*, товщ*, дебел*, παχοσ*, 厚*, 두께*, tebal*, do day, עובי, السمك"
    ),
    "material": word_set(
        "materia*, materij*, materj*, matl, mat, mtl, werkstoff*, matiere*, malzeme*, anyag*, medziaga*, матери*,"
        "матері*, υλικ*,"
        "材料*, 材质*, 材質*, 板材*, 재질*, 자재*, bahan, vat lieu, חומר, المادة, species, wood, timber,"
        "lumber, substrate, stock, alloy, grade, quality, flute, holz*, gute, qualitat, qualite, essence, nuance,"
        "madera, madeira, calidad, legno, houtsoort, kwaliteit, gatunek, jakost, марка, порода, gsm, grammage,"
        "grammatur, basis weight, board type, sheet type, panel type, glass type, paper type, plattenart, plattentyp"
    ),
    "section": word_set(
        "profil*, perfil*, profiel*, profiili*, section, seccion, secao, sezione, querschnitt*, przekroj*, prurez*,"
        "presjek*, kesit*, szelveny*, сечени*, профил*, профіл*, переріз*, 型材*, 截面*, 断面*, 规格*, 規格*, 규격*,"
        "diam*, dia, ø, durchmesser*, srednica*, prumer*, promjer*, halkaisija*, cap, atmero*, bitola, диам*, діам*,"
        "直径*, bar size, rebar size, nominal, extrusion"
    ),
    "decor": word_set(
        "decor*, dekor*, декор*, colour*, color*, farbe*, farbton, couleur*, coloris, teinte, cor, kleur*, farg,"
        "farge, farve, vari, kolor*, barva, farba, boja, renk, rengi, szin, culoare, цвет*, колір*, цвят, χρωμα, 颜色*,"
        "花色*, 顏色*, 色, 색상*, warna, ral"
    ),
}
THICKNESS_SHORT = word_set("t, th, d, e, s, ep, esp, sp, gr, tl, deb, dik, tj, т, st")
BOARDS = word_set(
    "board, glass, paper, fabric, platte, tablero, chapa, plyta, deska, ploca, plaat, skiva, levy, plaka, плита"
)
"""Over codes, these are the material. Over 1, 2 and 3 they say which stock a part is cut from."""
MAYBE = BOARDS | word_set(
    "finish, coating, surface, laminate, veneer, temper, treatment, sheet, panel, plate,"
    "bar, rebar, wall, article, artikel, articulo, articolo, code, codigo, codice, kod,"
    "product, sku, oberflache, sorte, finition, panneau, acabado, finitura, pannello"
)
EDGES = word_set(
    "edg*, band*, kante*, kant, umleimer, chant*, canto*, tapacanto*, bord, bordo, bordi, borda, fita, obrzez*, okle*,"
    "hrana, hrany, rub, traka, kenar*, elzar*, reuna*, кромк*, краик*, 封边*, abs, lipping, frontside, backside"
)
MEASURES = word_set(
    "cost, price, value, amount, area, volume, density, weight, total, length, qty, quantity, url, tag, tags, note,"
    "notes, supplier, status, location, preis, kosten, flache, gewicht, prix, poids, precio, peso, m2, m3, kg"
)
"""Beside "material" or "stock", these say that the column is about it, and is not it."""
HARMLESS = word_set(
    "note*, comment*, remark*, info, descri*, label, name, part, item, piece, id, no, nr, number, pos, position, ref,"
    "reference, mark, line, row, order*, job, project, po, customer, client*, buyer, room, floor, level, zone,"
    "building, house, site, address, city, country, region, use, usage, purpose, cabinet, unit, module, assembly,"
    "subassembly, component, furniture, group, category, batch, lot, phase, stage, step, priority, urgent, rush,"
    "status, date, due, week, day, month, year, time, shift, delivery, truck, route, pallet, box, package, stack,"
    "drawing, dwg, rev, revision, page, layer, instance, badges, operation, machining, holes, grooving, drilling, cnc,"
    "wo, so, window, door, opening, department, dept, bay, area, member, elevation, model no,"
    "angle, mitre, miter, cut, end, side, hand, operator, machine, profit, core, barcode,"
    "bemerk*, notiz*, hinweis*, kommentar*, beschreib*, bezeichn*, kunde*, raum, zimmer, auftrag*, projekt*, schrank*,"
    "korpus, baugruppe, bauteil, kommission, datum, termin*, woche, kw, prioritat, verwendung, seite, winkel, gehrung,"
    "ort, gruppe, mobel, tour, etage, lieu, ensemble, groupe, zone, ubicacion, grupo, zona, gruppo, groep, grupa,"
    "remarque*, observ*, designation, repere, meuble, caisson, chantier, commande, projet, semaine, priorite, local,"
    "nota*, comentario*, obs, pedido, proyecto, projeto, obra, mueble, movel, modulo, ambiente, fecha, data, semana,"
    "prioridad*, uso, ordine, commessa, stanza, mobile, opmerking*, omschrijving, klant, ruimte, kast, kund, rum,"
    "anmarkning, asiakas, huone, huom*, uwagi, opis, klient, zamowienie, szafka, pomieszczenie, poznamk*, popis,"
    "zakaznik, zakazka, napomena, kupac, aciklama, musteri, oda, megjegyzes, примеч*, приміт*, коммент*, заказ*,"
    "клиент*, изделие, поз, дата, 备注*, 備考*, 客户*, 订单*, 房间*, 비고"
)
ENGLISH = word_set(
    "width, length, height, size, dimensions, quantity, qty, pcs, count, copies, pieces, w, q, len, label, part"
)
"""Under these, a table's other headers are English too, and one that is not known here is seldom a material."""

MATERIALS = word_set(
    "mdf, hdf, osb, mfc, hpl, ply, plywood, chipboard, particleboard, hardboard, blockboard, melamine, laminate,"
    "veneer, oak, ash, birch, beech, maple, walnut, cherry, pine, spruce, fir, larch, cedar, poplar, teak, mahogany,"
    "spf, steel, stainless, aluminium, aluminum, alu, brass, copper, acrylic, pmma, polycarbonate, hdpe, pvc, glass,"
    "float, esg, vsg, tempered, toughened, laminated,"
    "mirror, kraft, testliner, spanplatte*, sperrholz*, multiplex, tischlerplatte, eiche*, buche, birke*, ahorn,"
    "nussbaum, fichte, kiefer, larche, stahl, edelstahl, glas, contreplaque, agglomere, melamine, chene, hetre, sapin,"
    "noyer, acier, inox, verre, melamina, aglomerado, contrachapado, compensado, mdp, roble, pino, nogal, haya, acero,"
    "aluminio, vidrio, carvalho, aco, truciolare, multistrato, rovere, faggio, noce, abete, acciaio, spaanplaat,"
    "eiken, berken, staal, spanskiva, kryssfiner, vaneri*, lastulevy, koivu, tammi, sklejka, wiorowa, dab, sosna, dtd,"
    "ldtd, preklizka, dub, buk, iverica, iveral, sperploca, hrast, sunta*, kontrplak, pal, дсп, лдсп, двп, мдф, хдф,"
    "фанера, дуб, сосна, береза, сталь, стекло, dsp, ldsp, dvp, 刨花板*, 颗粒板*, 多层板*, 密度板*, 合板*, 不锈钢*"
)
COLOURS = word_set(
    "white, black, grey, gray, red, blue, green, brown, beige, cream, anthracite, silver, clear, bronze, weiss,"
    "schwarz, grau, rot, blau, grun, anthrazit, blanc, noir, gris, bleu, blanco, negro, branco, preto, cinza, bianco,"
    "nero, grigio, wit, zwart, grijs, vit, svart, bialy, czarny, szary, белыи, черныи, серыи, 白色, 黑色, 灰色"
)
QUALIFIERS = word_set(
    "mm, cm, in, inch, x, thick, sheet, sheets, board, boards, panel, panels, parts, solid, baltic, marine, hard, soft,"
    "mild, faced, veneered, prefinished, treated, tube, pipe, bar, flat, round, square, angle, channel, beam, stock"
)
"""These may stand in a material's name, though none makes one."""
CARCASS_THICKNESSES = frozenset((15, 16, 18, 19))
BOARD_THICKNESSES = frozenset((2.5, 3, 3.2, 4, 5, 6, 6.5, 8, 9, 10, 12, 15, 16, 18, 19, 21, 22, 24, 25, 28, 30, 36, 38))
