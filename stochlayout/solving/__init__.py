"""From a plant and a tree to a priced plan, by a method from the table or on layouts that are given."""
