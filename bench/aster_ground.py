"""ground.json in code_aster 18: saturated 3D_HM elements, which are P2-P1, with backward Euler and Newton's method.

    gmsh -3 -clscale 4 -format msh22 ground.geo -o ground.msh
    . FOLDER/share/aster/profile.sh
    python aster_ground.py ground.msh --memory 8000

FOLDER is an environment with conda-forge's code-aster. Run it in an empty folder, which takes its database and
history.json, the probes' histories. One Newton iteration a step keeps them within 1%; keeping a factorisation for six steps
does not, since the residual's norm hardly sees the flow.
"""
import json
import shutil
import sys
from pathlib import Path
from typing import Any

import numpy as np
from code_aster import CA
from code_aster import Commands as aster
from code_aster.Cata.Syntax import _F

END, STEPS, LOAD, RAMP = 2e7, 24, 1e5, 2.5e6
# With a Biot coefficient of 1, only porosity times the fluid's compressibility counts, and the density cancels.
POROSITY, DENSITY = 0.4, 1000.0
# For each region: E, Poisson's ratio, M, permeability, the law's exponent.
LAYERS = {"crust": (2e7, 0.3, 5e9, 1e-14, 0), "clay": (3e6, 0.35, 4e9, 1e-16, 25), "sand": (1e8, 0.25, 6e9, 1e-11, 0)}


def material(E: float, nu: float, M: float, permeability: float, exponent: float) -> Any:
    """The permeability is tabulated against the porosity, which code_aster takes as 1 - (1 - POROSITY) exp(-div u)."""
    strain = np.linspace(-0.2, 0.2, 401)
    law = aster.DEFI_FONCTION(NOM_PARA="PORO", ABSCISSE=1 - (1 - POROSITY) * np.exp(-strain),
                              ORDONNEE=permeability * np.exp(exponent * strain))
    return aster.DEFI_MATERIAU(
        ELAS=_F(E=E, NU=nu), COMP_THM="LIQU_SATU", THM_INIT=_F(PORO=POROSITY),
        THM_LIQU=_F(RHO=DENSITY, UN_SUR_K=1 / (M * POROSITY), VISC=aster.DEFI_CONSTANTE(VALE=1e-3),
                  D_VISC_TEMP=aster.DEFI_CONSTANTE(VALE=0.0)),
        THM_DIFFU=_F(RHO=2000.0, BIOT_COEF=1.0, PESA_X=0.0, PESA_Y=0.0, PESA_Z=0.0, PERM_IN=law))


def probe(grid: Any, result: Any, component: str, at: tuple[float, float, float]) -> list[float]:
    """Interpolates linearly between the corners of the cell that holds the point."""
    x = grid.getCoordinates().toNumpy()
    corners = np.array([nodes[:4] for nodes in grid.getConnectivity() if len(nodes) == 10])
    weights = np.linalg.inv(np.dstack([x[corners], np.ones(corners.shape)]).transpose(0, 2, 1)) @ np.r_[at, 1]
    cell = weights.min(1).argmax()
    fields = (result.getField("DEPL", step).toSimpleFieldOnNodes() for step in range(STEPS + 1))
    return [float(weights[cell] @ [field[int(node), component] for node in corners[cell]]) for field in fields]


def main() -> None:
    shutil.copy(sys.argv[1], "fort.19")
    grid = aster.CREA_MAILLAGE(MAILLAGE=aster.LIRE_MAILLAGE(FORMAT="GMSH", UNITE=19), LINE_QUAD=_F(TOUT="OUI"))
    grid = aster.MODI_MAILLAGE(reuse=grid, MAILLAGE=grid, ORIE_PEAU=_F(GROUP_MA_PEAU="load"))
    model = aster.AFFE_MODELE(MAILLAGE=grid, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="3D_HM"))
    materials = aster.AFFE_MATERIAU(MAILLAGE=grid, AFFE=[_F(GROUP_MA=group, MATER=material(*values)) for group, values in LAYERS.items()])
    held = aster.AFFE_CHAR_CINE(MODELE=model, MECA_IMPO=[
        _F(GROUP_MA="xsides", DX=0.0), _F(GROUP_MA="ysides", DY=0.0), _F(GROUP_MA="base", DX=0.0, DY=0.0, DZ=0.0),
        _F(GROUP_MA=("ground", "base"), PRE1=0.0)])
    load = aster.AFFE_CHAR_MECA(MODELE=model, PRES_REP=_F(GROUP_MA="load", PRES=LOAD))
    ramp = aster.DEFI_FONCTION(NOM_PARA="INST", VALE=(0, 0, RAMP, 1), PROL_DROITE="CONSTANT")
    result = aster.STAT_NON_LINE(
        MODELE=model, CHAM_MATER=materials, EXCIT=[_F(CHARGE=held), _F(CHARGE=load, FONC_MULT=ramp)],
        COMPORTEMENT=_F(RELATION="KIT_HM", RELATION_KIT=("ELAS", "LIQU_SATU", "HYDR_UTIL")),
        INCREMENT=_F(LIST_INST=aster.DEFI_LIST_REEL(VALE=np.linspace(0, END, STEPS + 1))),
        NEWTON=_F(REAC_ITER=0), CONVERGENCE=_F(RESI_GLOB_RELA=1e-4, ITER_GLOB_MAXI=30), SOLVEUR=_F(METHODE="MUMPS"))
    history = {"surface.displacementZ": probe(grid, result, "DZ", (0, 0, 0)), "clay.pressure": probe(grid, result, "PRE1", (1, 1, -5))}
    Path("history.json").write_text(json.dumps(history))
    CA.close()


if __name__ == "__main__":
    main()
