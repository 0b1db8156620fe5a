/* Preloaded, this makes each send wait for its receive, as MPI allows for any message and does for large ones. */
#include <mpi.h>

int MPI_Send(const void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm world) {
    return PMPI_Ssend(data, count, type, rank, tag, world);
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm world, MPI_Request *request) {
    return PMPI_Issend(data, count, type, rank, tag, world, request);
}
