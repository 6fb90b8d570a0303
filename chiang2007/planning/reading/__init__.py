"""From files as shops and stock systems export them to the planner's `inputs`.

An ordinary file gives what its clean version would, or else a message with cause and remedy.
So every guess is told, and one that may make a plan wrong is a warning.

    files, workbooks   bytes become a `grid.Grid` of cells, which keep their line numbers
    reader             picks the sheets, has `headers` find their headings, and calls the rest
    items              reads a file of items
    layouts, parts     say how a history is laid out, and which column holds what
    lines, table       read the layouts, and share `history`

Those use `words` (headings, in many languages), `figures` (numbers), `dates` (their spellings),
`calendars` (the periods that dates lie on) and `totals` (rows that are sums of others).
"""
