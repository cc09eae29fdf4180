// The kernels for any processor. A build has either this or host/kernels.cc.
#include "../kernels/eigen.cc"
