"""What the live page asks of the package. This runs in the browser's worker, under Pyodide.

An answer is a generator of parts, each of plain data that the page shows as it comes. Between two
parts the worker can drop an answer that is no longer wanted. `page/parts.d.ts` has their types.
"""
