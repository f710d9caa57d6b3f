"""`stochlayout schema`."""

from stochlayout.cli import console


def command() -> None:
    """Print the JSON Schema of the plant file, for editors."""
    from stochlayout.model.plant.schema import plant_schema

    console.say_json(plant_schema())
