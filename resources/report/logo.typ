// Compiles only if the logo is a picture that can be printed.
#image(bytes(json(bytes(sys.inputs.data))), width: 1cm, height: 1cm, fit: "contain")
