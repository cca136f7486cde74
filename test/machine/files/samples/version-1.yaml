version: 1
extends: flat
name: two-nodes
l1:
  size: 48KiB
  ways: 12
directory.latency: 20
nodes:
  - { id: 0, cpus: [0, 1], memory: 4GiB }
  - { id: 2, cpus: [2, 3, 4], memory: 0 }
distances:
  - [10, 21]
  - [21, 10]
