#!/bin/bash
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=64
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
# Runs a case over as many jobs as it takes: sbatch job.sbatch dam.json
# Load here the same PETSc and MPI modules as for the build.

# Five minutes before the limit, Slurm's signal ends the run with a checkpoint. The periodic ones cover a node failure.
srun "$HOME/porohpc/bin/porohpc" run "$1" --resume --set output.checkpointEvery=50
status=$?
if ((status == 75)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
