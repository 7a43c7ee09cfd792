//! The laws: parameters and words in, values out. None knows an engine, a thread or a dtype.

pub mod continuous;
pub mod discrete;
pub mod frame;
mod half;
mod quantile;
mod table;
pub mod vector;

use continuous::*;
use discrete::*;
use frame::Law;
use vector::*;

/// Every law. Each has a method of the facade with its name.
pub static LAWS: &[Law] = &[
    bernoulli::BERNOULLI,
    beta::BETA,
    binomial::BINOMIAL,
    categorical::CATEGORICAL,
    cauchy::CAUCHY,
    cauchy::STANDARD_CAUCHY,
    chisquare::CHISQUARE,
    chisquare::NONCENTRAL_CHISQUARE,
    counts::MULTINOMIAL,
    counts::MULTIVARIATE_HYPERGEOMETRIC,
    dirichlet::DIRICHLET,
    exponential::EXPONENTIAL,
    exponential::STANDARD_EXPONENTIAL,
    exponential_power::EXPONENTIAL_POWER,
    fisher::F,
    fisher::NONCENTRAL_F,
    gamma::GAMMA,
    gamma::LOG_GAMMA,
    gamma::STANDARD_GAMMA,
    geometric::GEOMETRIC,
    gumbel::GUMBEL,
    hypergeometric::HYPERGEOMETRIC,
    integers::INTEGERS,
    laplace::LAPLACE,
    logistic::LOGISTIC,
    lognormal::LOGNORMAL,
    logseries::LOGSERIES,
    multivariate_normal::MULTIVARIATE_NORMAL,
    negative_binomial::NEGATIVE_BINOMIAL,
    normal::NORMAL,
    normal::STANDARD_NORMAL,
    pareto::PARETO,
    points::BALL,
    points::CORNER_SIMPLEX,
    points::IN_SIMPLEX,
    points::SIMPLEX,
    points::SPHERE,
    poisson::POISSON,
    power::POWER,
    rayleigh::RAYLEIGH,
    student::STANDARD_T,
    triangular::TRIANGULAR,
    truncated_normal::TRUNCATED_NORMAL,
    uniform::RANDOM,
    uniform::UNIFORM,
    vonmises::VONMISES,
    wald::WALD,
    weibull::WEIBULL,
    zipf::ZIPF,
];

/// What the facade draws for its own use.
pub static INPUTS: &[Law] = &[integers::RAW, integers::WORDS, uniform::OPEN_UNIFORM];
