// Package cluster tests bin/evofit as real processes: on one host, in network namespaces, and
// under Slurm, Open MPI and MPICH. Its tests have the build tag "integration"; run them with
// "make test-cluster".
package cluster
