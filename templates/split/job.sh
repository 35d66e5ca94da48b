#!/bin/sh
#SBATCH --job-name=ilp2bp-split
#SBATCH --array=1-{{ count }}
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#
# Decides one part for each task of a SLURM job array:    sbatch job.sh [options of `ilp2bp check`]
# Without SLURM, one part at a time:                      PART=3 sh job.sh
# Then, for one verdict:                                  ilp2bp gather .
#
# Parts that have a result are skipped, so it can be submitted again. ILP2BP may name the binary.
set -eu

script=$0
if [ ! -f "$(dirname "$0")/split.json" ]; then
  # SLURM runs a copy of this script, away from the parts.
  cd "$SLURM_SUBMIT_DIR"
  script=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*job\.sh\).*/\1/p' | head -n 1)
fi
cd "$(dirname "$script")"
number=$(expr "${PART:-${SLURM_ARRAY_TASK_ID:?run this with sbatch, or set PART}}" + 0)
part=$(printf 'part-%0{{ digits }}d' "$number")

mkdir -p results
[ -z "${SLURM_ARRAY_JOB_ID:-}" ] || : >"results/$SLURM_ARRAY_JOB_ID.array"
if [ -e "results/$part.json" ] || [ -e results/solved ]; then
  exit 0
fi

# A result gets its name only once it is whole and decided.
draft=results/$part.${SLURM_JOB_ID:-$$}.draft
if ! "${ILP2BP:-ilp2bp}" check "$part.lp" --json --threads "${SLURM_CPUS_PER_TASK:-1}" "$@" >"$draft"; then
  cat "$draft" >&2
  rm "$draft"
  exit 1
fi
mv "$draft" "results/$part.json"

if grep -q '"verdict":"feasible"' "results/$part.json"; then
  : >results/solved
  # The other tasks, of this array and of any other that has worked here.
  for array in results/*.array; do
    [ -n "${SLURM_JOB_ID:-}" ] || break
    squeue --noheader --array --jobs "$(basename "$array" .array)" --name "$SLURM_JOB_NAME" --format %i 2>/dev/null |
      grep -v -x "${SLURM_ARRAY_JOB_ID:-}_${SLURM_ARRAY_TASK_ID:-}" | xargs -r scancel || true
  done
fi
