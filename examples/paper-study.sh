#!/bin/sh
# paper-study.sh [FOLDER]: every numerical experiment of Shirsat, Elamvazhuthi and Berman
# (arXiv 2009.09537), and one that they leave out. docs/paper.md discusses the results.
set -eu
covey=${COVEY:-covey}
out=${1:-study}
mkdir -p "$out"

# sweep NAME TITLE ARGS...
sweep() {
  name=$1
  printf '\n== %s\n' "$2"
  shift 2
  "$covey" sweep paper --runs 1000 --csv "$out/$name.csv" --report "$out/$name.html" "$@"
}

# example AGENTS SIZE
example() {
  printf '\n== One run of %s agents on %s by %s\n' "$1" "$2" "$2"
  "$covey" run paper --set agents.count="$1" --set world.size="$2" \
    --trace "$out/example-$1-on-$2.mcap" --report "$out/example-$1-on-$2.html"
}

sweep sizes "Swarm size and grid size" --vary world.size=5,8,10,12,15,20 --vary agents.count=2..14
sweep noise "Noisy readings" --vary features.0.noise=0,0.02
example 2 3
example 5 10
sweep links "Lost links, on 10 by 10" --set world.size=10 \
  --vary agents.controller=consensus,gossip --vary radio.link_drop=0..1:0.1

printf '\nThe results are in %s; open its .html files in a browser.\n' "$out"
