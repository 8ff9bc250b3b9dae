"""Reorder points and order-up-to levels for a storeroom.

`solve` is the way in. `occurrence` and `sizes` learn from histories how often a part is issued and
how many at a time, and `demand` makes either that or a known law into tables. `policy` judges one
(s, S) and finds the best for a shortage cost. `frontier` lists a part's efficient policies, and
`allocation` picks one for each part. `trial` tests the learned demand on the latest periods.
"""
