#pragma once

#include "page.hpp"

// The lists of the fleet's summary that have a row for each model or firmware revision.

namespace nvmelens::cli {

void draw_due_by_model(View result, FleetPage& page);
void draw_fastest_wearing_models(View result, FleetPage& page);
void draw_firmware_that_stands_out(View result, FleetPage& page);
void draw_commonest_models(View result, FleetPage& page);

}  // namespace nvmelens::cli
