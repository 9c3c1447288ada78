from fastapi import APIRouter

from app.solver_list import SolverInfo, solver_list

router = APIRouter()


@router.get("/v1/solvers", operation_id="solvers", summary="List the back ends")
async def list_solvers() -> list[SolverInfo]:
    return solver_list()
