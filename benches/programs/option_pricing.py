"""The price of an Asian call option, from paths of a geometric Brownian motion."""

import numpy as np

rng = np.random.default_rng(0)
rate, volatility, steps = 0.03, 0.2, 250
drift, spread = (rate - volatility**2 / 2) / steps, volatility / steps**0.5
payoffs = []
for _ in range(150):
    prices = 100 * np.exp(rng.normal(drift, spread, (2000, steps)).cumsum(axis=1))
    payoffs.append(np.maximum(prices.mean(axis=1) - 100, 0).mean())
print(np.exp(-rate) * np.mean(payoffs))
