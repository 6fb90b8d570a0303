"""The paper's models. The book's map of the code leads through them.

What extends the item or the exact solver beyond the paper is here too, and is marked "ours".
"""
