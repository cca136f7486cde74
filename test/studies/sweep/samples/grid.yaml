version: 1
program: jacobi
machine: raccd-16
params:
  n: 64
  iterations: 2
set:
  llc.size: 64KiB
grid:
  coherence: [full, raccd]
  directory.ratio: [1, 8]
