from hypothesis import strategies as st

JUNK = st.sampled_from([True, -1, 0, 2**62, 0.5, "", "x\n", "1 s", [], [[]], {}, {"x": {}}, [{}]])


def places(value, keys=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*keys, key)
            yield from places(value[key], (*keys, key))
