//! The laws: parameters and words in, values out. None knows an engine, a thread or a dtype.

pub mod continuous;
pub mod discrete;
pub mod frame;
pub mod vector;

use continuous::*;
use discrete::*;
use frame::Law;

/// Every law of scalars. The facade asks for them by name.
pub const LAWS: &[Law] = &[
    bernoulli::BERNOULLI,
    beta::BETA,
    binomial::BINOMIAL,
    cauchy::CAUCHY,
    chisquare::CHISQUARE,
    chisquare::NONCENTRAL_CHISQUARE,
    exponential::EXPONENTIAL,
    exponential::EXPONENTIAL_INVERSION,
    exponential_power::EXPONENTIAL_POWER,
    fisher::F,
    fisher::NONCENTRAL_F,
    gamma::GAMMA,
    gamma::LOG_GAMMA,
    geometric::GEOMETRIC,
    gumbel::GUMBEL,
    hypergeometric::HYPERGEOMETRIC,
    integers::RAW,
    integers::SIGNED,
    integers::UNSIGNED,
    integers::WORDS,
    laplace::LAPLACE,
    logistic::LOGISTIC,
    lognormal::LOGNORMAL,
    logseries::LOGSERIES,
    negative_binomial::NEGATIVE_BINOMIAL,
    normal::BOX_MULLER,
    normal::NORMAL,
    normal::NORMAL_INVERSION,
    normal::POLAR,
    pareto::PARETO,
    poisson::POISSON,
    power::POWER,
    rayleigh::RAYLEIGH,
    student::STANDARD_T,
    triangular::TRIANGULAR,
    truncated_normal::TRUNCATED_NORMAL,
    uniform::OPEN_UNIFORM,
    uniform::RANDOM,
    uniform::UNIFORM,
    vonmises::VONMISES,
    wald::WALD,
    weibull::WEIBULL,
    zipf::ZIPF,
];
