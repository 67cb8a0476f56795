namespace EmFunctional.Properties;

public class OperatorLaws
{
    private static Arbitrary<(LinearOperator System, RealVector Image, RealVector Counts)> Problems =>
        Generators.Create(random =>
        {
            RealMatrix Sparse(int rows, int columns) => RealMatrix.Generate(rows, columns, (i, j) => i + j == 0 ? 1
                    : random.Next(3) == 0 ? 0
                    : random.NextDouble());
            var system = random.Next(3) switch
            {
                0 => LinearOperator.Dense(Sparse(random.Next(1, 12), random.Next(1, 12))).OrThrow(),
                1 => LinearOperator.ParallelBeam(random.Next(1, 24), random.Next(1, 20)),
                _ => LinearOperator
                    .Convolution(random.Next(3, 9), random.Next(3, 9), Sparse(random.Next(1, 6), random.Next(1, 6)))
                    .OrThrow(),
            };
            var image = RealVector.Generate(system.Pixels, _ => random.Next(4) == 0 ? 0 : 10 * random.NextDouble());
            return (system, image, RealVector.Generate(system.Bins, _ => random.Next(4) * random.NextDouble()));
        });

    [Seeded(200)]
    public Property Back_projection_is_the_adjoint() =>
        Prop.ForAll(Problems, p =>
            Assert.Equal(
                p.System.Project(p.Image).Dot(p.Counts),
                p.Image.Dot(p.System.BackProject(p.Counts)),
                1e-13 * (1 + p.Image.Sum() * p.Counts.Sum())
            )
        );

    [Seeded(200)]
    public Property Both_products_keep_positivity() =>
        Prop.ForAll(Problems, p =>
            p.System.Project(p.Image).Concat(p.System.BackProject(p.Counts)).All(value => value >= 0)
        );

    [Seeded(200)]
    public Property Each_iterate_is_positive_and_conserves_the_counts() => Prop.ForAll(Problems, p =>
        {
            var counts = p.System.Project(p.Image);
            var model = Tomography.Create(p.System, counts).OrThrow();
            Assert.All(model.Iterate(model.Start(1).OrThrow()).Skip(1).Take(3), state =>
            {
                Assert.True(state.Status is null && state.Parameters.All(value => value >= 0));
                Assert.Equal(counts.Sum(), p.System.Project(state.Parameters).Sum(), 1e-11 * (1 + counts.Sum()));
            });
        });
}
