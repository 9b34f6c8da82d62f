using System.Reflection;
using SafeFbsde.Generator.Emit.CSharp;
using SafeFbsde.Generator.Roslyn;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Tests;

/// <summary>Whatever names and text a model has, its code compiles without a warning.</summary>
public sealed class NamingTests
{
    private const string Decay = "\"param a = 1\\nstate x\\nx' = -a*x\"";

    [Theory]
    [InlineData("/app/Pendulum.sde", "My.App", "My.App.Pendulum")]
    [InlineData("/app/my cart-pole.sde", "App", "App.MyCartPole")]
    [InlineData("/app/2 link.v3.SDE", "my-app", "my_app.Model2LinkV3")]
    [InlineData("/app/road models/car.sde", "App", "App.RoadModels.car")]
    [InlineData("/elsewhere/System.sde", "", "SystemModel")]
    [InlineData("/app/---.sde", "3d", "_3d.Model")]
    public void AFileNamesItsClass(string path, string rootNamespace, string expected) =>
        Assert.Equal(expected, new Project(rootNamespace, "/app").ClassOf(new SourceFile(path, "")).FullName);

    [Fact]
    public void FilesOfAnyNameCompile()
    {
        string[] names =
            ["my cart-pole", "2link", "class", "pendulum", "Маятник", "System", "Math", "Vector", "Tables", "Info", "Drift", "A", "a&b"];
        Assembly assembly = Models.Build(
            Models.Compilation(), [.. names.Select(name => Models.File($"/m/{name}.sde", "param a = pi\nstate x\nx' = sin(a*x)"))]);
        Assert.Equal(names.Length, assembly.GetExportedTypes().Count(type => type.IsSubclassOf(typeof(SdeSystem))));
    }

    [Fact]
    public void InlineClassesMayBeNestedAndShareANameAcrossNamespaces() // CasADi 1405
    {
        Assembly assembly = Models.Build(Models.Compilation(false, $$"""
            using SafeFbsde;
            namespace One { [Sde({{Decay}})] partial class Plant; class System; class Math; }
            namespace Two.@event { [Sde({{Decay}})] sealed partial class Plant : SdeSystem { double Twice => 2 * A; } }
            static partial class Outer { partial record struct Middle { [Sde({{Decay}})] private partial class Plant; } }
            """));
        Assert.All(
            ["One.Plant", "Two.event.Plant", "Outer+Middle+Plant"],
            name => Assert.Equal([-3], ((SdeSystem)Activator.CreateInstance(assembly.GetType(name))).Drift([3])));
    }

    [Fact]
    public void StatesMayTakeTheNamesOfKeywordsAndOfTheCodesOwnVariables() // CasADi 1405
    {
        string[] names =
        [
            .. CSharpText.Keywords.Except(["for", "in", "with"]), "t0", "x", "u", "i", "k", "k0", "e1", "s", "p", "dt", "c", "d", "h", "xBar",
            "Math", "Lanes", "Vector", "_k", "_", "__arglist", "θ", "theta", "Theta", "x₁", "x1", "скорость", "速度",
        ];
        string sum = string.Join(" + ", names.Select((name, i) => $"{name}^{2 + (i % 3)}"));
        SdeSystem system = Models.Compile(
            $"state {string.Join(", ", names)}\n" + string.Concat(names.Select((name, i) => $"{name}' = {(i == 0 ? sum : name)}\n")) +
            string.Concat(
                names.Chunk(12).Select((some, i) => $"watch w{i}: {string.Join("*", some)}{string.Concat(Enumerable.Repeat("/t0", i))} >= 0\n")));
        double[] x = new Random(1).Point(names.Length);
        Assert.Equal(names, system.Info.States);
        Near.Equal([x.Select((value, i) => Math.Pow(value, 2 + (i % 3))).Sum(), .. x[1..]], system.Drift(x));
    }

    [Fact]
    public void EachParameterHasAPropertyOfItsOwn()
    {
        (string Name, string Property)[] expected =
        [
            ("mass", "Mass"), ("m", "m"), ("M", "M"), ("double", "Double"), ("int", "int"), ("Int", "Int"), ("μ", "μ"), ("k₁", "K1"),
            ("model", "ModelParameter"), ("info", "InfoParameter"), ("infoParameter", "InfoParameterParameter"), ("value", "Value"),
            ("get_Mass", "Get_Mass"), ("_", "_"), ("x1", "x1"), ("x₁", "x1Parameter"),
        ];
        SdeSystem system = Models.Compile(Compiler.Plant + string.Concat(expected.Select((entry, i) => $"param {entry.Name} = {i}\n")));
        foreach ((int i, (string name, string property)) in expected.Index())
        {
            Assert.Equal((double)i, system.GetType().GetProperty(property)?.GetValue(system));
            system.GetType().GetProperty(property).SetValue(system, -1.0);
            Assert.Equal(-1, system[name]);
        }
    }

    [Fact]
    public void NoParameterHidesAMemberOfTheBaseClass()
    {
        const BindingFlags Any = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;
        string[] members =
        [
            .. typeof(SdeSystem).GetMembers(Any | BindingFlags.FlattenHierarchy).Select(member => member.Name)
                .Where(name => name.All(CSharpText.IsIdentifierPart)).Distinct(),
        ];
        Assert.Equal(members, Models.Compile(Compiler.Plant + string.Concat(members.Select(name => $"param {name} = 1\n"))).Info.Parameters);
    }

    [Fact]
    public void AFamilyOfParametersIsOneList()
    {
        var car = new Systems.CarObstacles { Ox = [4, 5, 6] };
        Assert.Equal(5, car["ox[2]"]);
        Assert.Contains("3 entries", Assert.Throws<ModelException>(() => car.Oy = [1]).Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5000)]
    public void TheUsersTextStaysText(int lines)
    {
        const string Comment = "# \"\"\" \\ \\u0022 \"); */ /* </code> <b> &amp; {0} \u2028 #error \u2029 \u0085 \u202E \uD800 😀 \t\n";
        string model = Compiler.Plant + string.Concat(Enumerable.Repeat(Comment, lines)) + "barrier b: if(x < 1, x, 2*x)";
        Assert.Equal(model, Models.Compile(model).Info.Source);
    }
}
