#pragma once

#include "support/interrupt.hpp"
