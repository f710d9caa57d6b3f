"""The kinds of floor. A new one is a `Pattern` here, with a key of `floor.Floor` and a row of its `KINDS`."""
