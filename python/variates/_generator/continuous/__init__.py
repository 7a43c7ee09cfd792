"""The distributions of one real number."""

from variates._generator.continuous.bounded import Bounded
from variates._generator.continuous.exponential import ExponentialRelatives
from variates._generator.continuous.gamma import GammaFamily
from variates._generator.continuous.normal import NormalFamily
from variates._generator.continuous.power_tails import PowerTails


class Continuous(Bounded, NormalFamily, ExponentialRelatives, GammaFamily, PowerTails):
    pass
