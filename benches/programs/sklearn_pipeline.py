"""Make a data set, and cross-validate a classifier on it."""

from sklearn.datasets import make_classification
from sklearn.model_selection import ShuffleSplit, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

features, labels = make_classification(100_000, 100, random_state=0)
model = make_pipeline(StandardScaler(), GaussianNB())
print(cross_val_score(model, features, labels, cv=ShuffleSplit(3, random_state=0)).tolist())
