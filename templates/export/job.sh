#!/bin/sh
#SBATCH --job-name=ilp2bp-tasks
#SBATCH --array=0-99
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#
# Runs BenchExec on each task as a SLURM job array. In this folder:
#
#   sbatch job.sh TOOL [options of benchexec]     for TOOL.xml; results go to results/TOOL/TASK/
#   sh job.sh count TOOL                          how many are correct, wrong, unknown and missing
#
# The array may have any size, from 0 on. Tasks that have a result are skipped, so it can be submitted again.
set -eu

tasks_of() { sed -n 's|.*<include>\(.*\)</include>.*|\1|p' "$1.xml"; }

if [ "$1" = count ]; then
  for task in $(tasks_of "$2"); do
    cat "results/$2/$(basename "$task" .yml)"/*.results.*.xml 2>/dev/null |
      sed -n 's/.*title="category" value="\([a-z]*\)".*/\1/p' | grep . || echo missing
  done | sort | uniq -c
  exit
fi

tool=$1
shift
mkdir -p "results/$tool"
number=-1
for task in $(tasks_of "$tool"); do
  number=$((number + 1))
  result=results/$tool/$(basename "$task" .yml)
  if [ $((number % ${SLURM_ARRAY_TASK_COUNT:-1})) != "${SLURM_ARRAY_TASK_ID:-0}" ] || [ -d "$result" ]; then
    continue
  fi
  # A result gets its name only once it is whole.
  draft=$(mktemp -d "results/$tool/.draft-XXXXXX")
  sed "s|<include>.*<|<include>../../../$task<|; s|<propertyfile>|&../../../|" "$tool.xml" >"$draft/$tool.xml"
  PYTHONPATH=. benchexec "$draft/$tool.xml" --no-container --no-compress-results --outputpath "$draft/" "$@"
  grep -q 'title="category"' "$draft"/*.results.*.xml
  chmod go+rx "$draft"
  mv -T "$draft" "$result"
done
