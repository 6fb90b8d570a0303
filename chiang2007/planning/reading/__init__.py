"""From files as shops and stock systems export them to the planner's `inputs`.

An ordinary file gives what its clean version would, or else a message with cause and remedy.
So every guess is told, and one that may make a plan wrong is a warning.

    reader        picks the sheets, has `headers` find their headings, and calls the rest
    items         reads a file of items
    layouts       says how a file of a history is laid out, and which column holds what
    lines, table  turn either layout into `records`, one for each figure
    splits        applies --where, and names the columns that it could apply to
    sales         joins the files' records, less repeats, bad cells, cancellations and returns
    history       adds them up by item and period

Those use `dates` (their spellings), `calendars` (the periods that they lie on) and `totals`.
"""
