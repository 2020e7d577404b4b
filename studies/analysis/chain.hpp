#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <Eigen/SparseCore>

#include "model/world/grid.hpp"

namespace covey {

/// A Markov chain in which a state goes to each of its successors with equal chance, and each step
/// can be taken back. The walk is one, and so are several walks at once. That makes all its
/// equations symmetric.
class Chain {
public:
  using Matrix = Eigen::SparseMatrix<double>;
  using Vector = Eigen::VectorXd;
  using Target = std::function<bool(Eigen::Index state)>;

  /// The walk on some whole regions of a grid. State `i` is the cell of index `cells[i]`, which
  /// rise.
  Chain(const Grid& grid, const std::vector<std::uint32_t>& cells);

  /// Two chains that step independently. State `i * second.states() + j` is the pair (i, j).
  Chain(const Chain& first, const Chain& second);

  Eigen::Index states() const { return successors_.size(); }

  /// Entry (i, j) is 1 if `i` can go to `j`.
  const Matrix& links() const { return links_; }
  const Vector& successors() const { return successors_; }

  Vector stationary() const { return successors_ / successors_.sum(); }

  struct Structure {
    bool irreducible = false;
    std::uint32_t period = 0; ///< Of the first state.
  };
  Structure structure() const;

  /// One less the second largest eigenvalue. The chain must be irreducible.
  double spectral_gap() const;

  /// The steps until a target is first reached, by start; 0 on a target.
  struct Moments {
    Vector mean;
    Vector mean_square;
  };

  /// By factorising, which suits a single walk.
  Moments time_to(const Target& target) const;

  /// By conjugate gradients, which need no more memory than the chain.
  Vector mean_time_to(const Target& target) const;

  /// 0 on a target and 1 elsewhere.
  Vector outside(const Target& target) const;

private:
  /// `successors - links`, with the rows and columns of targets made those of the identity.
  Matrix equations(const Vector& free) const;

  /// `links * x`. For two chains at once, applying one after the other takes far less work.
  Vector sum_over_successors(const Vector& x) const;

  std::vector<Matrix> factors_; ///< The links of the two chains, if it is made of two.
  Matrix links_;
  Vector successors_;
};

} // namespace covey
