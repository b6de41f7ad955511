"""The published clustering: Haar wavelets, principal components, local outlier factor, HDBSCAN."""

from __future__ import annotations

import numpy as np
import pywt
from hdbscan import HDBSCAN
from sklearn.decomposition import PCA
from sklearn.neighbors import LocalOutlierFactor

from apicopter.arrays import Doubles, Ints, Singles

# Each principal component must explain this share of the variance. From Paffhausen et al. 2021, section
# 2.3.2.1.
MIN_VARIANCE_SHARE = 0.01
# The default of scikit-learn's local outlier factor.
LOF_NEIGHBOURS = 20


def wavelets(waveforms: Singles) -> Doubles:
    """The Haar coefficients of all channels side by side, (events, coefficients)."""
    levels = pywt.wavedec(waveforms.astype(np.float64), "haar", axis=-1)
    return np.concatenate(levels, axis=-1).reshape(len(waveforms), -1)


def principal_axes(coefficients: Doubles) -> Doubles:
    """The axes that each explain a hundredth of the variance or more, (coefficients, axes)."""
    pca = PCA(svd_solver="covariance_eigh").fit(coefficients)
    count = max(1, np.count_nonzero(pca.explained_variance_ratio_ >= MIN_VARIANCE_SHARE))
    return pca.components_[:count].T


def cluster_features(features: Doubles, min_size: int) -> Ints:
    """Label each event, with -1 for outliers and for events in no cluster."""
    labels = np.full(len(features), -1, np.int64)
    if len(features) <= min_size:
        return labels
    neighbours = min(LOF_NEIGHBOURS, min_size)
    inliers = LocalOutlierFactor(n_neighbors=neighbours).fit_predict(features) > 0
    if np.count_nonzero(inliers) <= min_size:
        return labels
    labels[inliers] = HDBSCAN(min_cluster_size=min_size, core_dist_n_jobs=1).fit_predict(features[inliers])
    return labels
