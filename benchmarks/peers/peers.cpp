// The C++ peers. Usage: peers FOLDER PEER. Prints milliseconds an iteration and the log-likelihood.
#include <armadillo>
#include <chrono>
#include <cstdio>

template <class Run> double milliseconds(Run run, int iterations, int repeats) {
    double best = 1e300;
    while (repeats--) {
        auto start = std::chrono::steady_clock::now();
        run(iterations);
        best = std::min(best, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
    }
    return best;
}

template <class Run> double per_iteration(Run run, int repeats) {
    double few = milliseconds(run, 2, repeats);
    return (milliseconds(run, 12, repeats) - few) / 10;
}

int main(int, char** arguments) {
    auto read = [&](const char* name) { arma::mat m; m.load(std::string(arguments[1]) + "/" + name, arma::raw_binary); return m; };
    arma::mat shape = read("shape"), data = read("data"), means = read("means");
    const arma::uword n = shape(0), d = shape(1), k = shape(2);
    data.reshape(d, n);
    means.reshape(d, k);

    if (std::string(arguments[2]) == "armadillo") {
        arma::cube identities(d, d, k);
        identities.each_slice() = arma::eye(d, d);
        arma::gmm_full model;
        double time = per_iteration([&](int iterations) {
            model.set_params(means, identities, arma::rowvec(k, arma::fill::value(1.0 / k)));
            model.learn(data, k, arma::eucl_dist, arma::keep_existing, 0, iterations, 1e-300, false);
        }, 2);
        std::printf("%.17g %.17g\n", time, model.sum_log_p(data));
        return 0;
    }

    // The t model with five degrees of freedom in two passes. Unlike ours, its iterations skip the log-likelihood.
    const double* x = data.memptr();
    std::vector<double> weights(n);
    double location, scale, likelihood = 0;
    double time = per_iteration([&](int iterations) {
        double mu = means(0), variance = 1;
        while (iterations--) {
            double total = 0, sum = 0, squares = 0;
            for (arma::uword i = 0; i < n; i++) {
                weights[i] = 6 / (5 + (x[i] - mu) * (x[i] - mu) / variance);
                total += weights[i];
                sum += weights[i] * x[i];
            }
            mu = sum / total;
            for (arma::uword i = 0; i < n; i++) squares += weights[i] * (x[i] - mu) * (x[i] - mu);
            variance = squares / n;
        }
        location = mu;
        scale = variance;
    }, 5);
    for (arma::uword i = 0; i < n; i++) likelihood -= 3 * std::log1p((x[i] - location) * (x[i] - location) / (5 * scale));
    std::printf("%.17g %.17g\n", time, likelihood + n * (std::lgamma(3) - std::lgamma(2.5) - std::log(5 * M_PI * scale) / 2));
}
