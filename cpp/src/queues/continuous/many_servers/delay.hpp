#pragma once

#include "burstq/continuous_distribution.hpp"
#include "burstq/service_time.hpp"

namespace burstq::detail {

/// The law of a wait plus a service that is independent of it. Unless the service is constant, the wait must
/// be smooth above 0.
ContinuousDistribution wait_plus_service(ContinuousDistribution wait, ServiceTime service);

}  // namespace burstq::detail
