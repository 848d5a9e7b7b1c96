/* New values for the Neumann and Robin conditions of an assembled operator. */
#ifndef HSTAR_DISCRETIZE_INFLOWS_H
#define HSTAR_DISCRETIZE_INFLOWS_H

#include "discretize/assembly.h"

/* Takes new inflows from the conditions. False if the operator has changed too, and must be
 * assembled. */
bool hstar_assembly_renew_inflows(hstar_assembly *assembly, const hstar_equation *of);

#endif
