import json

from app.cli.files import write_text
from app.cli.options import AsJson, Output
from app.cli.printing import print_line, print_table


def command(as_json: AsJson = False, output: Output = None) -> None:
    """List the back ends, and whether each is installed."""
    from app.solver_list import solver_list

    solvers = solver_list()
    if as_json or output:
        write_text(json.dumps([solver.model_dump() for solver in solvers]), output)
        return
    words = {True: "yes", False: "no"}
    rows = [
        (s.name, words[s.available], words[s.proves_optimality], s.description) for s in solvers
    ]
    print_table("Solvers", ("Name", "Installed", "Proves", "Solves"), rows)
    for solver in solvers:
        if solver.missing:
            print_line(f"{solver.name}: {solver.missing}")
