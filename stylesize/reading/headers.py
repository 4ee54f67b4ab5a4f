"""The roles a column can play, and the headers that retailers give them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

ROLES = {
    "unused": "Not used",
    "store": "Store",
    "date": "Date or week",
    "style": "Style",
    "size": "Size",
    "fit": "Inseam, cup or width",
    "sold": "Units sold",
    "opening": "Opening stock",
    "closing": "Closing stock",
    "stock": "Stock (opening or closing)",
    "quantity": "Units (sold or in stock, as the file's name says)",
    "committed": "Stock that is not for sale",
    "received": "Units received",
    "days_in_stock": "Days in stock",
    "days_out_of_stock": "Days out of stock",
    "visitors": "Visitors",
    "price": "Price of one unit",
    "revenue": "Sales value of the line",
    "amount": "Price or sales value",
    "full_price": "Full price",
    "unit_cost": "Cost of one unit",
    "total_cost": "Cost of the line",
    "cost": "Cost (of one unit or the line)",
    "currency": "Currency",
    "sku": "SKU",
    "variant": "Variant (size and colour together)",
    "colour": "Colour",
    "category": "Category",
    "gender": "Gender or age group",
    "description": "Description",
    "class": "Class",
    "supplier": "Supplier",
    "lead_weeks": "Lead time in weeks",
    "lead_days": "Lead time in days",
    "lead_time": "Lead time (weeks or days)",
    "minimum": "Minimum order (MOQ)",
    "case_pack": "Case pack",
    "size_ratio": "Fixed size ratio, such as 1-2-2-1",
    "status": "Status (cancelled, returned)",
    "month": "Month that the week belongs to",
    "year": "Year",
    "measure": "What the row counts (sales, stock)",
    "sizes_across": "Units of the size in the header",
    "stores_across": "Units of the store in the header",
    "dates_across": "Units on the date in the header",
}

ACROSS_ROLES = ("sizes_across", "stores_across", "dates_across")
SHARED_ROLES = ("unused", "status", "committed", *ACROSS_ROLES)  # several columns of a table may have these
STOCK_ROLES = ("opening", "closing", "stock")
SHELF_ROLES = (*STOCK_ROLES, "received", "days_in_stock", "days_out_of_stock")
UNIT_ROLES = ("sold", "quantity", *SHELF_ROLES)
PRICE_ROLES = ("price", "revenue", "amount", "full_price")
COST_ROLES = ("unit_cost", "total_cost", "cost")
MONEY_ROLES = (*PRICE_ROLES, *COST_ROLES)
LEAD_TIME_ROLES = ("lead_weeks", "lead_days", "lead_time")
FACT_ROLES = ("description", "class", "supplier", *LEAD_TIME_ROLES, "minimum", "case_pack", "size_ratio")

# Best first: of two columns that claim a role, the earlier header wins.
_HEADERS = {
    "store": """store, pos location, shop, branch, location, site, plant, outlet, door, pos, point of sale,
        filiale, geschaft, laden, standort, magasin, boutique, point de vente, tienda, sucursal, negozio,
        punto vendita, loja, filial, werk, warehouse""",
    "date": """date, day, sale date, sales date, order date, transaction date, invoice date, sold on, sold at,
        stock date, count date, snapshot date, as of, business date, posting date, created at, timestamp,
        datetime, date time, datum, verkaufsdatum, tag, jour, fecha, dia, data, giorno, week start,
        week starting, week commencing, week beginning, week of, wc, w c, week end, week ending, w e, week,
        year week, yearweek, iso week, fiscal week, calendar week, wk, woche, kalenderwoche, kw, semaine,
        semana, settimana, period, periode, periodo, zeitraum""",
    "month": "month, year month, yearmonth, monat, mois, mes, mese",
    "year": "year, fiscal year, jahr, annee, ano, anno",
    "style": """style colour, style color, stylecolor, style, product title, model, modell, modele, modelo,
        modello, article, artikel, artikelnummer, artikelnr, articulo, articolo, artigo, estilo, stile, stil,
        product, produkt, produit, producto, prodotto, produto, item, title, reference, referencia, ref,
        design, parent sku, handle, description, bezeichnung""",
    "sku": """sku, variant sku, seller sku, product id, item id, variant id, item code, product code, barcode,
        ean, upc, gtin, material number""",
    "size": """size, shoe size, sizes, sz, grosse, groesse, gr, taille, pointure, talla, taglia, misura,
        tamanho, tamano, waist size, waist, band size""",
    "fit": """inseam, inseam length, inside leg, leg length, cup, cup size, shoe width, width fitting, width,
        length, leg, fit, fitting, size 2, second size, lange, weite, longueur, largeur, bonnet, copa""",
    "variant": """variant title, variant, variation, variations, variante, variacao, variacion,
        variant options, options""",
    "colour": "colour, color, colourway, colorway, farbe, couleur, coloris, colore, cor",
    "category": """size range, range, size group, size scale, category, product type, department, dept,
        family, class, product group, kategorie, warengruppe, categorie, famille, rayon, categoria, familia,
        reparto""",
    "gender": "gender, sex, division, age group, geschlecht, genre, sexe, genero, sexo, genere, sesso",
    "sold": """units sold, sold, sold units, quantity sold, sold quantity, qty sold, sold qty, sales units,
        unit sales, sales quantity, sales qty, sale qty, items sold, net items sold, net quantity, net units,
        pairs sold, quantity ordered, ordered quantity, qty ordered, ordered qty, units ordered,
        quantity purchased, qty invoiced, invoiced qty, quantity invoiced, absatz, verkauft, verkaufte menge,
        verkaufsmenge, verkaufte stuck, verkaufte einheiten, quantite vendue, quantites vendues, qte vendue,
        unites vendues, vendu, vendus, unidades vendidas, cantidad vendida, vendido, vendidos, vendidas,
        quantita venduta, pezzi venduti, unita vendute, venduto, venduti, quantidade vendida, sales, verkauf,
        verkaufe, ventes, ventas, vendite, vendas""",
    "quantity": """units, quantity, qty, pcs, pieces, pairs, count, menge, anzahl, stuck, stueck, stuckzahl,
        quantite, qte, unites, cantidad, unidades, quantita, qta, pezzi, quantidade, qtd, qtde""",
    "opening": """opening stock, opening, opening inventory, opening on hand, beginning inventory,
        beginning stock, beginning on hand, starting inventory, starting stock, start stock, stock start,
        stock opening, open stock, initial stock, bop, boh, bow, anfangsbestand, stock initial, stock debut,
        stock ouverture, stock inicial, inventario inicial, existencias iniciales, giacenza iniziale,
        stock iniziale, scorta iniziale, estoque inicial""",
    "closing": """closing stock, closing, closing inventory, closing on hand, ending inventory, ending stock,
        ending on hand, end stock, stock end, stock closing, ending quantity,
        final stock, eop, eoh, eow, endbestand,
        schlussbestand, stock final, stock fin, inventario final, existencias finales, giacenza finale,
        stock finale, estoque final""",
    "stock": """available stock, stock available, available to sell, free stock, sellable, available, stock,
        on hand, onhand, stock on hand, soh, inventory, in stock, stock level, current stock,
        current quantity, variant inventory, qoh, balance qty, balance quantity, bestand, lagerbestand,
        inventaire, existencias, inventario, giacenza, giacenze, estoque""",
    "committed": """committed, reserved, unavailable, committed stock, reserved stock, allocated stock,
        reserviert, reserve, reservado""",
    "received": """received, receipts, receipt, delivered, deliveries, goods in, intake, wareneingang,
        zugang, receptions, entradas, recibido, carichi, recebido""",
    "days_in_stock": "days in stock, in stock days, instock days, days available, days on hand in period",
    "days_out_of_stock": "days out of stock, out of stock days, oos days, days oos, stockout days",
    "visitors": """visitors, traffic, footfall, foot traffic, store traffic, store visitors, visits, visitor,
        weekly visitors, sessions, besucher, besucherzahl, frequenz, visiteurs, frequentation, trafic,
        visitantes, visitas, trafico, visitatori, ingressi""",
    "price": """unit price, price per unit, price each, selling price, sale price, sales price, price paid,
        net price, average price, avg price, variant price, aur, asp,
        sold for, einzelpreis, stuckpreis,
        verkaufspreis, prix unitaire, prix vente, precio unitario, precio venta, prezzo unitario,
        preco unitario""",
    "revenue": """net sales, revenue, net revenue, sales value, sales amount, line total, total price,
        net amount, total amount, line amount, line value, extended price, ext price, net amt, untaxed total,
        turnover, gross sales, total sales, umsatz, chiffre affaires, ca, ingresos, fatturato, receita,
        faturamento""",
    "amount": """price, preis, prix, precio, prezzo, preco, amount, value, betrag, montant, importe, importo,
        valor""",
    "full_price": """full price, list price, original price, regular price, retail price, prediscount price,
        ticket price, rrp, msrp, mrp, uvp, pvp, retail""",
    "unit_cost": """unit cost, cost per unit, cost per item, cost each, stuckkosten, einkaufspreis, ek,
        cout unitaire, prix achat, coste unitario, costo unitario, custo unitario""",
    "total_cost": "total cost, cost total, line cost, cogs, cost goods sold, wareneinsatz",
    "cost": """cost, cost price, average cost, avg cost, standard cost, supply price,
        production cost, landed cost, purchase price, kosten, cout, coste, costo,
        custo""",
    "currency": "currency, wahrung, devise, moneda, valuta, moeda",
    "status": """status, order status, line status, payment status, financial status, event type,
        transaction type, statut,
        estado, stato""",
    "measure": "measure, metric, kpi, kennzahl",
}
_FILLERS = {"of", "de", "d", "di", "du", "da", "del", "the"}
CURRENCY_WORDS = {
    *("eur", "euro", "usd", "gbp", "vnd", "chf", "sek", "dkk", "nok", "cad", "aud", "nzd", "inr", "brl"),
    *("jpy", "cny", "rmb", "krw", "hkd", "sgd", "myr", "idr", "thb", "mxn", "clp", "pln", "czk", "huf"),
    *("zar", "aed"),
}
_NOISE = CURRENCY_WORDS | {
    *("id", "code", "no", "nr", "num", "number", "name", "label", "key", "inferred", "old", "codigo"),
    *("item", "product", "total", "units", "unit", "qty", "quantity", "pcs", "count", "date", "balance"),
    *("eu", "uk", "us", "usa", "europe", "european", "fr", "it", "jp", "cm"),
    *("codice", "nom", "nombre", "nome", "incl", "excl", "vat"),
}
_TOTAL = (
    r"(?:grand |sub ?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt|totale|totaux|total general|total geral"
)
_NAME_HINTS = {
    "opening": r"opening|beginning|anfangsbestand",
    "closing": r"closing|ending(?! \d)|endbestand",
    "received": r"receipts|received|deliver(y|ies)|wareneingang",
    "stock": r"stocks?|inventor(y|ies)|on ?hand|soh|\w*bestand|inventa\w+|existencias|giacenz.|estoque|"
    r"voorraad|ton ?kho",
    "visitors": r"traffic|visitors|footfall|besucher|visiteurs|visitantes|visitatori",
    "sold": r"sales?|sold|orders?|transac\w*|verk[a]\w+|absatz|vent[ea]s|vendite|vendas|verkoop|ban ?hang",
}


@dataclass(frozen=True)
class Meaning:
    """A header's role. A lower `rank` is a surer match."""

    role: str
    rank: float


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower case without accents or punctuation: 'Größe_EU' and 'grosse eu' are the same header."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|%", bare.casefold()))


def _tokens(text: str) -> list[str]:
    return [token for token in words(text).split() if token not in _FILLERS]


_KNOWN = {
    "".join(_tokens(phrase)): Meaning(role, rank)
    for role, phrases in _HEADERS.items()
    for rank, phrase in enumerate(phrases.split(","))
}


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    """The known header that is left after dropping the fewest words such as 'code' or 'EUR'."""
    tokens = _tokens(header)
    if len(tokens) > 6:
        return None
    noise = [i for i, token in enumerate(tokens) if token in _NOISE]
    options = [{i for bit, i in enumerate(noise) if mask >> bit & 1} for mask in range(2 ** len(noise))]
    for dropped in sorted(options, key=len):
        if found := _KNOWN.get("".join(token for i, token in enumerate(tokens) if i not in dropped)):
            return _adjusted(found, header, {tokens[i] for i in dropped})
    return None


def _adjusted(found: Meaning, header: str, dropped: set[str]) -> Meaning | None:
    if found.role in UNIT_ROLES and (dropped & CURRENCY_WORDS or re.search("[$€£]", header)):
        return Meaning("revenue", 50) if found.role == "sold" else None
    if found.role in (*UNIT_ROLES, *MONEY_ROLES, "committed") and dropped & {
        "id",
        "code",
        "key",
        "name",
        "date",
    }:
        return None
    if found.role in UNIT_ROLES and dropped & {"no", "nr", "number"} and "receipt" in words(header):
        return None
    if (found.role == "status" and "product" in dropped) or (found.role == "fit" and "cm" in dropped):
        return None  # whether a product is on sale, and how long it is
    if found.role in ("style", "sku", "store", "size") and dropped & {
        "total",
        "units",
        "qty",
        "quantity",
        "count",
    }:
        return None  # 'Item total' is no item
    # A code tells two things apart where their names may not.
    return Meaning(found.role, found.rank + 0.1 * len(dropped) + 0.05 * ("name" in dropped))


def is_total(text: str) -> bool:
    return re.fullmatch(_TOTAL, words(text)) is not None


def subject_of_total(text: str) -> str | None:
    """'b01' for 'B01 Total' or 'Total for B01'."""
    match = re.fullmatch(rf"(?:{_TOTAL})(?: for)? (.+)|(.+) (?:{_TOTAL})", words(text))
    return match and (match[1] or match[2])


def role_named_in(*names: str) -> str | None:
    """What a title, sheet or file name says its numbers count. The first name that says one thing wins."""
    for name in names:
        text = re.sub(r"(?<=[a-z])(?=\d)|week ending|week beginning", " ", words(name))
        roles = [role for role, pattern in _NAME_HINTS.items() if re.search(rf"\b({pattern})\b", text)]
        if roles and (len(roles) == 1 or "sold" not in roles):
            return roles[0]
    return None
