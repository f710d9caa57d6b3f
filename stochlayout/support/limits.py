"""The largest input that is accepted. Anything past a limit is refused before it is built.

Each has a row in docs/reference/commands.md, in this order.
"""

# A plant.
LOCATIONS = 2_500
GRID_CELLS = 250_000  # blocked ones included
BAY_SLOTS = 100_000  # bays times copies
AISLE_STRETCHES = 10_000
AISLE_POINTS = 200_000  # that the aisles pass
HALL_COPIES = 1_000
HALL_OBSTACLES = 2_000
HALL_ZONES = 200
HALL_JUNCTIONS = 500  # and stretches of aisle
HALL_LENGTH = 1_000_000  # of any side, and the size of any coordinate
PERIODS = 520
PRODUCTS = 10_000
ROUTE_STEPS = 2_000
ROUTE_OPTIONS = 10_000_000  # the copies that may do each step, over all routes
CORRELATED_PRODUCTS = 2_000
SERVERS = 10_000
PROPOSALS = 20  # layouts of the user's own, in one plant or one business case
PAST_DEMANDS = 10_000  # in one `history`
MAGNITUDE = 1e15  # of any number
NAME_LENGTH = 200
TITLE_LENGTH = 500  # the plant's own name
CURRENCY_LENGTH = 20
STARTED_UNITS = 1e9  # of a product for one finished unit, through scrap and components

# A tree.
TREE_NODES = 2_000
SCENARIOS = 100_000  # in the whole tree
DEMAND_FIGURES = 10_000_000  # scenarios times products

# A file.
FILE_BYTES = 100_000_000  # of a plant or any other file that people write
FILE_VALUES = 20_000_000
RESULT_BYTES = 1_000_000_000  # of a tree or a plan
RESULT_VALUES = 100_000_000
LIST_ENTRIES = 250_000  # of one list or set of keys, but not in a tree or a plan
ALIAS_VALUES = 2_000_000  # that YAML aliases add to a file
NESTING = 32

# The tables of a plant.
TABLE_CELLS = 2_000_000  # that are filled
CSV_CELLS = 4_000_000  # in one file, filled or empty
CELL_LENGTH = 131_072
SHEETS = 1_000
WORKBOOK_PARTS = 10_000
WORKBOOK_TAGS = 6_000_000
ROW_TAGS = 300_000  # of one row, or of a part that is parsed whole

# A drawing.
DRAWING_BYTES = 50_000_000
DRAWING_ENTITIES = 250_000  # in the file, and again with its blocks unfolded
DRAWING_POINTS = 3_000_000  # once curves are chords
DRAWING_LINES = 50_000  # the straight pieces of one kind of thing, but for machines that are blocks
DRAWING_OVERLAPS = 1_000_000  # the pairs among those whose bounds overlap
DRAWING_AISLE_LINES = 2_000

# The work that is asked for.
LISTED_CELLS = 50_000_000  # the layouts that `enumerate` lists, times the nodes or the copies
MODEL_VARIABLES = 1_000_000  # of a program
BRANCHING_LOCATIONS = 400  # past that, one bound takes longer than a user would wait for Ctrl-C
SIMULATED_STEPS = 1e10  # in all the replications of one call
SIMULATED_UNITS = 20_000_000  # in the plant at one moment
SIMULATED_FIGURES = 20_000_000  # replications times periods times the columns of a tally
ASSESSED_REPLICATIONS = 1_000

# A study.
STUDY_RUNS = 100_000
STUDY_FACTORS = 12
STUDY_LEVELS = 200  # of one factor
STUDY_MEASURES = 50
STUDY_PLOTS = 12

# Faults that one error spells out.
PROBLEMS = 20
CHECKED_PROBLEMS = 200  # by `check`, or in one sheet
