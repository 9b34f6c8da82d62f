using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace SafeFbsde.Runs;

/// <summary>JSON without reflection, the same on every platform and in every culture.</summary>
internal static class Json
{
    /// <summary>One object, whose members <paramref name="write"/> gives.</summary>
    public static string Object(Action<Utf8JsonWriter> write, bool indented = false)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var options = new JsonWriterOptions { Indented = indented, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(buffer, options))
        {
            json.WriteStartObject();
            write(json);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    public static void WriteObject(this Utf8JsonWriter json, string name, Action write)
    {
        json.WriteStartObject(name);
        write();
        json.WriteEndObject();
    }

    /// <summary>An object, or null when there is no value.</summary>
    public static void WriteObject<T>(this Utf8JsonWriter json, string name, T? value, Action<T> write)
        where T : class
    {
        if (value is null)
        {
            json.WriteNull(name);
        }
        else
        {
            json.WriteObject(name, () => write(value));
        }
    }

    /// <summary>An array with an object for each item.</summary>
    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            write(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>JSON has no NaN or infinity, so those are null.</summary>
    public static void WriteReal(this Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(value))
        {
            json.WriteNumber(name, value);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    public static void WriteReals(this Utf8JsonWriter json, IEnumerable<KeyValuePair<string, double>> values)
    {
        foreach ((string name, double value) in values)
        {
            json.WriteReal(name, value);
        }
    }

    public static OrderedDictionary<string, double> Reals(this JsonElement element) =>
        new(element.EnumerateObject().Select(member => KeyValuePair.Create(member.Name, member.Value.GetDouble())));

    /// <summary>Whether this is how <see cref="JsonElement"/> says that a value is missing or of the wrong kind.</summary>
    public static bool IsMisread(Exception error) =>
        error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException or ArgumentException or OverflowException;
}
