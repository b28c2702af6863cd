#!/bin/bash
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=64
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
# Runs a case over as many jobs as it takes: sbatch job.sbatch dam.json
# Load here the same PETSc and MPI modules as for the build.
porohpc=${POROHPC:-$HOME/porohpc/bin/porohpc}

# Without the right plugin, srun starts processes that know nothing of each other. A site that has set a default knows
# best, so one is chosen only where it has not. `srun --mpi=list` shows those that it has.
site_default=$(scontrol show config | awk '$1 == "MpiDefault" { print $3 }')
if [[ -z ${SLURM_MPI_TYPE:-} && ($site_default == none || $site_default == "(null)") ]]; then
  case $("$porohpc" --version) in
  *"Open MPI"*) export SLURM_MPI_TYPE=pmix ;;
  *) export SLURM_MPI_TYPE=pmi2 ;;
  esac
fi

# Five minutes before the limit, Slurm's signal ends the run with a checkpoint. The periodic ones cover a node failure.
srun "$porohpc" run "$1" --resume
status=$?
if ((status == 75)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
