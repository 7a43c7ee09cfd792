"""Add sensor noise and dead pixels to a batch of images, as in data augmentation."""

# ruff: noqa: NPY002
import numpy as np

np.random.seed(0)
images = np.linspace(0, 255, 8 * 224 * 224 * 3).reshape(8, 224, 224, 3)
total = 0.0
for _ in range(40):
    noisy = images + np.random.normal(0, 10, images.shape)
    noisy *= np.random.rand(8, 224, 224, 1) > 0.02
    total += noisy.clip(0, 255).mean()
print(total)
