"""The words that shops and their ERP systems (ERPNext, Odoo, frePPLe, SAP) use for what the tables hold.

Headings are separated by commas, the likeliest first. The other entries are patterns for one word.
"""

PRODUCT = (
    "item code, item no, item number, part code, product code, product no, product number, material, "
    "material no, material number, matnr, production item, product tmpl, product template, product variant, "
    "internal reference, default code, p/n, article no, article number, artikel, artikelnummer, artikelnr, "
    "teil, teilenummer, materialnummer, produkt, produit, producto, prodotto, produto, pieza, pièce, "
    "artículo, articolo, référence, product family, family, item name, products, parts, items"
)
MACHINE = (
    "work ctr, wc, arbpl, work center code, work center name, work centre name, workstation name, "
    "resource name, machine code, machine no, machine number, equipment, equipment name, workstation type, "
    "machine group, department, dept, maschine, arbeitsplatz, poste de travail, poste, máquina, macchina, "
    "centro de trabajo, centro di lavoro, maszyna, stroj"
)
ASSET = (
    "asset, asset no, asset number, asset tag, assets, asset numbers, tag, inventory no, inventory number, "
    "equipment no, equipment number, equnr, inventarnummer"
)
TYPE = "type, workstation type, machine group, kind, maschinentyp, typ"
STEP = (
    "sequence id, sequence no, sequence number, seq no, op seq, operation number, op number, step number, "
    "oper, operation/activity, opac, vornr, activity, vorgang, arbeitsgang, schritt, opération, étape, "
    "operación, paso, operazione, fase, operation name, process, operation description, "
    "operation short text, ltxa1, idx, priority"
)
TIME = (
    "operation time, op time, process time, processing time, machine time, machining time, unit time, "
    "standard time, std time, piece time, time per unit, time per piece, time per part, time/unit, time/pc, "
    "run, cycle, ct, time cycle manual, time cycle, manual duration, default duration, duration per, "
    "duration per unit, duration, vgw02, mins, min, hrs, seconds, sec, zeit, stückzeit, bearbeitungszeit, "
    "maschinenzeit, temps, durée, tiempo, tempo, czas"
)
ROUTE = "process route, process sequence, machine sequence, arbeitsplan, gamme, ruta"
ALTERNATIVE = (
    "alternate, alt machine, alternative machine, alternate machine, backup machine, alternatives, "
    "alternative workstation, alternative work center, alternative work centers, alternative workcenter ids, "
    "alt work center, alt wc, alternate resource"
)
PERIOD = (
    "fiscal year, fy, fiscal period, fiscal quarter, qtr, year month, calendar week, week no, wk, bucket, "
    "delivery date, due date, due, ship date, schedule date, order date, date order, transaction date, "
    "posting date, start date, requirements date, edatu, pdatu, budat, day, periode, jahr, quartal, monat, "
    "woche, kw, datum, période, année, trimestre, mois, semaine, periodo, año, mes, semana, fecha, anno, mese"
)
DEMAND = (
    "forecast, forecast qty, forecast quantity, order qty, order quantity, ordered qty, qty ordered, "
    "ordered quantity, product uom qty, product qty, planned qty, planned quantity, annual demand, "
    "annual volume, annual qty, annual quantity, annual usage, yearly demand, monthly demand, weekly demand, "
    "eau, sales, sold, qty sold, units sold, shipped, qty shipped, pieces, pcs, kwmeng, plnmg, menge, "
    "bedarf, stückzahl, auftragsmenge, quantité, demande, cantidad, demanda, quantità, quantidade, ilość"
)
LOW = "lower, lowest, lo, downside, bear, conservative, niedrig, bas, basse, bajo, baja, basso"
HIGH = "upper, highest, hi, upside, bull, aggressive, stretch, hoch, haut, haute, alto, alta"
LIKELY = (
    "base, baseline, expected, realistic, nominal, mid, middle, medium, central, normal, probable, basis, "
    "realistisch, mittel, wahrscheinlich, erwartet, réaliste, moyen, realista, esperado, medio, realistico"
)
WORST = "worst, pessimistic, pessimistisch, schlecht, pessimiste, pire, pesimista, peor, pessimistico"
BEST = "best, optimistic, optimistisch, gut, optimiste, meilleur, optimista, mejor, ottimistico"
COUNT = (
    "number, number of machines, no of machines, of machines, of copies, how many, units, anzahl, nombre, "
    "cantidad"
)
CAPACITY = (
    "available time, available hours, hours available, available, avail, kapazität, capacité, capacidad"
)
MOVE_COST = (
    "moving cost, cost to move, cost of moving, cost per move, relocation cost, rigging cost, umzugskosten"
)
FIXED = "is fixed, immovable, monument, pinned, locked, cannot move, fest, fix, fixe, fijo, fisso"
FROM = (
    "origin, source, start, from machine, from department, from dept, from location, from work center, "
    "machine 1, machine a, department 1, location 1, von, quelle, de, origine, origen, desde, da"
)
TO = (
    "destination, dest, target, end, sink, to machine, to department, to dept, to location, to work center, "
    "machine 2, machine b, department 2, location 2, nach, ziel, senke, vers, à, destino, hasta, destinazione"
)
TRIPS = (
    "loads, moves, pallets, qty, count, frequency, flows, transports, fahrten, transporte, menge, trajets, "
    "viajes, viaggi"
)
DISTANCE = "dist, length, metres, meters, feet, entfernung, distanz, distancia, distanza"

# Further names of sheets. They give way to the names in `columns.TABLES`.
TITLES = {
    "machines": "machine list, equipment list, assets, asset list, asset register, workstations, resources, "
    "departments, mrp.workcenter, maschinen, arbeitsplätze, máquinas, macchine",
    "products": "items, item master, part list, parts list, part master, materials, artikel, produits",
    "routes": "operations, bom operations, mrp.routing.workcenter, arbeitsplan, arbeitspläne, gammes, rutas",
    "demand": "volumes, bedarf, prognose, demande, prévisions, demanda, domanda",
    "history": "sales history, order history, orders, sales orders, sales, shipments, historie, historique",
    "floor": "shop floor, floor layout, shop layout, plant layout, hall, grundriss, hallenplan",
    "from_to": "from to matrix, flow matrix, travel chart, material flow, transportmatrix, von nach",
    "distances": "distance chart, distance table, entfernungen, distancias",
}

# A row or a column under one of these is never a product or a machine, unless the name is in quotes.
FIRST_TOTALS = "(grand|sub)?totals?|sum|summe|gesamt|overall|average"  # all that release 1.0 put in quotes
TOTALS = (
    f"{FIRST_TOTALS}|soustotals?|(gesamt|zwischen)summe|(gesamt|teil)ergebnis|"
    "insgesamt|(sub)?totaa?l[ei]?|totaux|totalg[eé]n[eé]ral|razem|ogółem|celkem|toplam|yhteens[aä]|"
    "[oö]sszesen|итого|всего|合计|合計|总计|總計|小计|小計|합계|소계"
)
# Under one of these it is a summary if nothing else has that name.
MARGINS = (
    "sums|summa|suma|somme|somma|soma|ergebnis|tot|ttl|avg|mean|median|mittelwert|durchschnitt|moyenne|"
    "promedio|ytd|cumulative|cum|inflows?|outflows?|percent|share"
)
# What a drawing shows besides machines.
NO_MACHINE = (
    "offices?|crib|aisles?|gangway|walkway|corridor|path|road|walls?|columns?|pillars?|posts?|stairs?|lift|"
    "elevator|toilets?|wc|restrooms?|canteen|break|lockers?|doors?|gate|exit|entrance|pit|buro|gang|weg|wand|"
    "saule|stutze|treppe|tor|bureau|allee|mur|poteau|oficina|pasillo|columna|ufficio|corridoio"
)
FREE = "free|empty|spare|vacant|open|frei|leer|libre|vide|libero"
DOORS = "dock|door|gate|receiving|shipping|dispatch|despatch|goods|stores?|warehouse|in|out|lager|versand"
ORDERS = "order|customer|client|invoice|delivery|shipment|so|po|vbeln|kunnr|partner|auftrag|kunde|commande"

# What changes the answer in a real shop, and so gets a louder warning where it is not read.
UNMODELLED = (
    r"set ?ups?|changeover|rust\w*|vgw 01|time start|batch\w*|lot|losgrosse|pallets?|loads?|containers?|"
    r"bins?|pack|scrap|yield|ausschuss|rejects?|availability|uptime|downtime|oee|efficiency|overtime|"
    r"components?|bom|bill of materials?|parent|stuckliste|discount\w*|currency|shifts?"
)
