#include "studies/analysis/chain.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include <Eigen/SparseCholesky>
#include <Spectra/SymEigsSolver.h>

#include "util/errors.hpp"

namespace covey {
namespace {

using Entry = Chain::Matrix::InnerIterator;

void require_solved(Eigen::ComputationInfo info) {
  if (info != Eigen::Success) {
    throw RunError(
        "the chain's equations could not be solved to full precision; use a smaller map");
  }
}

/// A symmetric operator, as Spectra wants it.
struct Operator {
  using Scalar = double;

  Eigen::Index rows() const { return size; }
  Eigen::Index cols() const { return size; }

  void perform_op(const double* in, double* out) const {
    Chain::Vector::Map(out, size) = apply(Chain::Vector::Map(in, size));
  }

  Eigen::Index size;
  std::function<Chain::Vector(const Chain::Vector&)> apply;
};

/// By Lanczos' method.
double largest_eigenvalue(Operator matrix) {
  constexpr Eigen::Index most_vectors = 20;
  Spectra::SymEigsSolver<Operator> solver{matrix, 1, std::min(matrix.size, most_vectors)};
  solver.init();
  solver.compute(Spectra::SortRule::LargestAlge);
  require_solved(solver.info() == Spectra::CompInfo::Successful ? Eigen::Success
                                                                : Eigen::NoConvergence);
  return solver.eigenvalues()[0];
}

} // namespace

Chain::Chain(const Grid& grid, const std::vector<std::uint32_t>& cells)
    : links_(std::ssize(cells), std::ssize(cells)), successors_(std::ssize(cells)) {
  links_.reserve(Eigen::VectorXi::Constant(states(), directions.size() + 1));
  for (Eigen::Index state = 0; state < states(); ++state) {
    const Cell cell = grid.cell_at(cells[static_cast<std::size_t>(state)]);
    const Moves moves{cell, grid.exits(cell)};
    successors_[state] = static_cast<double>(moves.cells().size());
    for (const Cell next : moves.cells()) {
      links_.insert(std::ranges::lower_bound(cells, grid.index(next)) - cells.begin(), state) = 1;
    }
  }
  links_.makeCompressed();
}

Chain::Chain(const Chain& first, const Chain& second)
    : factors_{first.links_, second.links_},
      links_(first.states() * second.states(), first.states() * second.states()),
      successors_(links_.rows()) {
  links_.reserve(first.links_.nonZeros() * second.links_.nonZeros());
  for (Eigen::Index state = 0; state < states(); ++state) {
    const Eigen::Index i = state / second.states();
    const Eigen::Index j = state % second.states();
    successors_[state] = first.successors_[i] * second.successors_[j];
    links_.startVec(state);
    for (Entry a{first.links_, i}; a; ++a) {
      for (Entry b{second.links_, j}; b; ++b) {
        links_.insertBack(a.row() * second.states() + b.row(), state) = 1;
      }
    }
  }
  links_.finalize();
}

Chain::Structure Chain::structure() const {
  Eigen::VectorXi distance = Eigen::VectorXi::Constant(states(), -1);
  std::vector<Eigen::Index> found{0};
  distance[0] = 0;
  int period = 0;
  for (std::size_t next = 0; next < found.size(); ++next) {
    const int further = distance[found[next]] + 1;
    for (Entry entry{links_, found[next]}; entry; ++entry) {
      if (distance[entry.row()] < 0) {
        distance[entry.row()] = further;
        found.push_back(entry.row());
      }
      period = std::gcd(period, further - distance[entry.row()]);
    }
  }
  return {std::ssize(found) == states(), static_cast<std::uint32_t>(period)};
}

// The gap is the least eigenvalue but 0 of I - P. Those crowd together on a large map, so Lanczos'
// method gets the inverse, where they lie far apart.
double Chain::spectral_gap() const {
  if (states() == 1) {
    return 1;
  }
  Matrix grounded = equations(Vector::Ones(states()));
  grounded.coeffRef(0, 0) += 1; // Removes the eigenvalue 0, and changes no other solution.
  const Eigen::SimplicialLDLT<Matrix> solver{grounded};
  require_solved(solver.info());
  const Vector scale = successors_.cwiseSqrt();
  const Vector steady = scale.normalized();
  const auto unsteady = [&](const Vector& x) -> Vector { return x - x.dot(steady) * steady; };
  return 1 / largest_eigenvalue({states(), [&](const Vector& x) {
                                   return unsteady(scale.cwiseProduct(
                                       solver.solve(scale.cwiseProduct(unsteady(x)))));
                                 }});
}

Chain::Vector Chain::outside(const Target& target) const {
  return Vector::NullaryExpr(states(),
                             [&](Eigen::Index state) { return target(state) ? 0.0 : 1.0; });
}

Chain::Matrix Chain::equations(const Vector& free) const {
  Matrix matrix = links_;
  for (Eigen::Index state = 0; state < states(); ++state) {
    for (Entry entry{matrix, state}; entry; ++entry) {
      const double own = free[state] == 0 ? 1 : successors_[state] - 1;
      entry.valueRef() = entry.row() == state ? own : -free[state] * free[entry.row()];
    }
  }
  return matrix;
}

Chain::Moments Chain::time_to(const Target& target) const {
  const Vector free = outside(target);
  const Eigen::SimplicialLDLT<Matrix> solver{equations(free)};
  require_solved(solver.info());
  const Vector weights = successors_.cwiseProduct(free);
  const Vector mean = solver.solve(weights);
  return {mean, solver.solve(Vector{weights.cwiseProduct(2 * mean - free)})};
}

Chain::Vector Chain::sum_over_successors(const Vector& x) const {
  if (factors_.empty()) {
    return links_ * x;
  }
  using Table = Eigen::Map<const Eigen::MatrixXd>;
  const Eigen::MatrixXd half =
      Table{x.data(), factors_[1].rows(), factors_[0].rows()} * factors_[0];
  Vector sums(states());
  Eigen::Map<Eigen::MatrixXd>{sums.data(), half.rows(), half.cols()}.noalias() =
      factors_[1].transpose() * half;
  return sums;
}

// Eigen's own solver would need the whole matrix, and take several times as long.
Chain::Vector Chain::mean_time_to(const Target& target) const {
  const Vector free = outside(target);
  Vector mean = Vector::Zero(states());
  Vector residual = successors_.cwiseProduct(free);
  Vector direction = free;
  const double first_error = residual.dot(free);
  double error = first_error;
  for (Eigen::Index round = 0; error > 1e-18 * first_error; ++round) {
    require_solved(round < 2 * states() + 100 ? Eigen::Success : Eigen::NoConvergence);
    Vector change = sum_over_successors(direction);
    change = (successors_.cwiseProduct(direction) - change).cwiseProduct(free);
    const double length = error / direction.dot(change);
    mean += length * direction;
    residual -= length * change;
    const double before = std::exchange(error, residual.dot(residual.cwiseQuotient(successors_)));
    direction = residual.cwiseQuotient(successors_) + error / before * direction;
  }
  return mean;
}

} // namespace covey
