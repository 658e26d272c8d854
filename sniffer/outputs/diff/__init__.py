"""Compares two captures of one protocol. Both are read side by side, and only a window of each is held.

`steps` joins each request with its replies, and `polling` folds repeated rounds into one. `alignment` pairs
the steps of the two captures, and `comparison` judges each pair: `fields` finds what differs, `counterparts`
excuses what is only due to another tag, and `timing` notes large gaps. A step without a partner goes to
`leftovers`, which tells longer polling from a real difference. Each `Difference` gets its sentence from
`wording`, is kept as an `entry` of the `result`, and is shown by `as_text` or `as_json`. Steps and entries
wait compressed, in a `packed_queue`.
"""
