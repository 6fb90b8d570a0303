"""The words in which exports head their columns, in the commoner languages.

A heading that is not here costs the user a message and `--column`, and no more. The patterns are
written for `squashed` text: "Artikel-Nr." is "artikelnr".
"""

from __future__ import annotations

import re
from unicodedata import normalize

_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


def narrow(text: object) -> str:
    """A text with full-width digits, letters and signs as the ordinary ones."""
    return text if isinstance(text, str) and text.isascii() else str(text).translate(_NARROW)


def folded(name: object) -> str:
    """An item's name, without differences of case, width or the coding of accents."""
    return normalize("NFC", narrow(name)).casefold()


def plain(name: object) -> str:
    """A heading or a keyword, without differences of case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "_", normalize("NFKC", str(name)).casefold()).strip("_")


def unaccented(name: object) -> str:
    """`plain`, without accents."""
    return normalize("NFC", re.sub("[\u0300-\u036f]", "", normalize("NFD", plain(name))))


def squashed(name: object) -> str:
    """`unaccented`, without gaps or a remark in brackets."""
    return unaccented(re.sub(r"(?<=.)[(\[].*[)\]]", "", str(name))).replace("_", "")


def says(pattern: str, name: object) -> bool:
    """Whether the whole of a heading or label fits `pattern`."""
    return bool(re.fullmatch(pattern, squashed(name)))


def mentions(pattern: str, name: object) -> bool:
    """Whether one of its words does."""
    parted = re.sub("(?<=[a-z])(?=[A-Z])", " ", str(name))
    return any(re.fullmatch(pattern, word) for word in unaccented(parted).split("_"))


def other_name(heading: str) -> str | None:
    """The column of ours that a heading is another name for."""
    text = squashed(heading)
    return next((name for name, x in OTHER_NAMES.items() if re.search(x, text)), None)


_OF = "(?:de|du|del|do|di|of|d)?"
_THING = (
    "(?:(?:order|invoice)?lines?)?(?:item|prod|produ[ck]tu?|produit|produc?to|prodotto|art|article|artikel|artic[ou]lo"
    "|artigo|part|material|variant|var[ae]|tuote|towaru?|zbozi|urun|товара?|商品|产品|상품)"
)
_CODE = "(?:code|id|no|n|nr|nbr|num|number|numm?ero?|ref|reference|codigo|codice|[ck]od|key|код)"
_NAME = "(?:name|title|desc|description|bezeichnung|nom|nombre|nome|naam|nazwa|名|名称)"
_UNITS = (
    "(?:q|qty|qte|qta|qtd|qtde|quantity|quantities|quantit[ea]|quantidade|cant|cantidad|unidades"
    "|unites|units|pieces|pcs|menge|anzahl|stuck|stuckzahl|stk|aantal|antall?|maara|ilosc|mnozstvi"
    "|adet|miktar|количество|колво|数量|販売数|销量|수량)"
)
_SOLD = (
    "(?:sold|sales?|net|total|order|ordered|(?:order|invoice)?lines?|(?:line)?item|product|purchased|verkaufte?"
    "|verkaufs|verkocht|vendues?|vendid[ao]s?|vendut[ae])?"
)
_SENT = "(?:shipped|delivered|invoiced|billed|issued|liefer|faktura|livree|facturee)"

# For each part of a line of sales, its headings from the surest down.
ITEM = (
    f"(?:{_THING})*sku{_CODE}?|(?:{_THING}|stock){_CODE}|{_CODE}{_OF}{_THING}|uniqueid|matnr|артикул"
    "|商品コード|商品编码|品番",
    f"{_THING}(?:s|variant|services?)?",
    f"{_THING}{_NAME}|{_NAME}{_OF}{_THING}|plu|ean|ean13|upc|gtin|barcode|code|codigo|codice|ref"
    "|reference|referencia",
    f"{_NAME}|designation|libelle|descripcion|descrizione|descricao|omschrijving|наименование",
)
QUANTITY = (
    f"{_SOLD}{_UNITS}{_SOLD}|unitsales|(?:net)?(?:items|number|no)sold|fkimg|kwmeng",
    f"{_UNITS}{_SENT}|{_SENT}{_UNITS}|count|demand"
    "|sold|usage|consumption|issued|volume|absatz|verbrauch",
    "sales|ventes|ventas|vendite|vendas|y",  # these may be money
)
SURELY_ITEM, ANY_ITEM, ANY_QUANTITY = map("|".join, (ITEM[:2], ITEM, QUANTITY))
# A word of a longer heading that hints at the items or at the quantities.
HINTS = {"item": f"sku|{_THING}", "quantity": "qty|quantity|menge|quantit[ea]|cantidad|aantal"}
SALE_DATE = "order|sales?|sold|invoice|transaction|created|bestell.*|verkauf.*|vent[ae]|commande"

YEAR = "year|yr|jahr|annee|ano|anno|jaar|rok|год"
MONTH = "month|monat|mois|mes|mese|maand|месяц"
WEEK = "week|wk|woche|kw|kalenderwoche|semaine|semana|settimana|vecka|неделя"
DAY = "day|tag|jour|dia|giorno|dag|день"
DATE = "date|datum|fecha|dat[ao]|datetime|timestamp|ds|fkdat|budat|tarih|pvm|дата|日付|日期|날짜"
CALENDAR = (
    f"(?:iso|fiscal|calendar)?(?:{YEAR}|{MONTH}|{WEEK}|{DAY}|{DATE}|period[eo]?|quarter|time|hour"
    f"|weekday|dayofweek|dow|wochentag|uhrzeit|heure|hora|shift|schicht)s?{_CODE}?"
)
SHIFT = "am|pm|morning|afternoon|evening|night|lunch|dinner|early|late|fruh|spat|matin|soir"
STORE = (
    "(?:store|shop|branch|location|site|outlet|warehouse|depot|plant|filiale|standort|lager|magasin"
    f"|tienda|sucursal|almacen|negozio|loja|winkel|butik|sklep|магазин|店舗)(?:{_CODE}|{_NAME})?"
)
TOTAL = (
    "(?:sub|grand|sous)?tota(?:l|ls|le|les|li|al|lt|ux)|(?:zwischen|gesamt|wochen|monats)?summe"
    "|sum|summa|suma|somme|soma|gesamt|(?:gesamt)?ergebnis|insgesamt|eindtotaal|razem|celkem|toplam"
    "|yhteensa|итого?|всего|合計|合计|小計|总计|総計|합계|average|avg|mean|mittelwert|durchschnitt"
    "|moyenne|promedio|ytd"
)
ONLY_TOTAL = f"(?:grand|overall)?(?:{TOTAL})(?:general|geral|units|qty|sales)?|all|allitems"
RETURN = (
    "(?:sales)?return(?:ed)?|refund(?:ed)?|void(?:ed)?|cancell?ed|creditnote|retoure?|storno"
    "|ruckgabe|gutschrift|avoir|remboursement|devolucion|devolucao|reso|zwrot|возврат|返品"
)
PRICE = ".*(?:price|preis|prix|precio|prezzo|preco|prijs|cost)s?|pris|cena|цена|単価"
MONEY = (
    f"{PRICE}|revenue|turnover|umsatz|betrag|montant|importe|total|value|tax|vat|discount|margin"
    "|сумма|金額"
)
SERIAL = f"{_CODE}|order|invoice|receipt|transaction|ticket|bon|beleg|customer|member|document"
# Words of a column that describes an item or an order, and holds neither sales nor our values.
DESCRIPTIVE = (
    "code|id|no|nr|number|ean|upc|gtin|barcode|plu|sku|value|price|weight|size|pack|colou?r|group"
    "|class|category|aisle|shelf|bin|rank|name|notes?|comments?|date|updated|currency|moq|count"
)
FLAG = "is|closed|open|holiday|promo|promotion|flag|weekend|temperature|rain"

# What the heading of a column in an items file may contain if it is one of ours by another name.
OTHER_NAMES = {
    "lead_time": "lead(?:time|days|weeks)|^(?:lead|lt|ltdays|ltweeks)$|deliver(?:y)?(?:time|days)"
    "|daystodeliver|(?:transit|replenishment)(?:time|days)|lieferzeit|lieferfrist|beschaffungszeit"
    "|delai|plazo|deentrega|levertijd|leveranstid|ledtid|diconsegna|czasdostawy|срокпоставки"
    "|リードタイム|納期|提前期",
    "fixed_cost": "(?:order|ordering|setup|fixed|^po)(?:cost|fee|charge)|cost(?:per|to)order"
    "|(?:bestell|fix|rust)kosten|cout(?:de|par)?(?:commande|passation|fixe)"
    "|c[ou]st[eo](?:de|del|por|di)?(?:pedido|ordine|fijo|fixo|fisso)",
    "periods": "review(?:period|interval|cycle|days)|order(?:cycle|interval)"
    "|cycle(?:length|days)|^periods(?:per|in)|between(?:reviews|orders)"
    "|bestell(?:zyklus|rhythmus)",
    "demand_sd": "std(?!cost|pack)|deviation|sigma|^sd|(?<!u)sd$|abweichung|ecarttype"
    "|desviacion|desvio",
    "demand_variance": "varian[cz]|^var$|demandvar",
    "holding_cost": "holding|carrying|storagecost|lagerkosten|stockage|possession|almacenamiento",
    "shortage_cost": "(?:shortage|stockout|backorder|lostsales?)(?:cost|penalty)|penalty|fehlmenge",
    "shortage": "shortage|stockout|backorder",
    "target_fill_rate": "fillrate|servicelevel|servicegrad|deservic",
    "demand_mean": "demand|^mean$|usage|forecast|(?:avg|average|mean|weekly)sales|bedarf|nachfrage",
    "unit_cost": "(?:unit|purchase|standard|std|item)cost|(?:purchase|cost|buy|buying)price"
    "|costper(?:unit|item)|^(?:cost|cogs|ek|ekpreis|standardprice)$|einkaufspreis"
    "|stuckkosten|inkoopprijs|prixdachat|(?:cout|cost[eo])unita",
    "discount": "^discount|interest",
    "on_order": "(?:^|units|qty|quantity|stock)onorder",
    "stock": "^(?:current)?(?:stock|inventory)(?:level|position|qty|quantity)?$|onhand"
    "|(?<!m)instock|^(?:lager)?bestand$|existencias|voorraad",
}
