/* The parameter table as a page of the manual. */
#pragma once

#include <stdio.h>

void fw_reference_write(FILE *stream);
