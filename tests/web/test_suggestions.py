from fluidfit.web.suggestions import suggestions_in


def test_an_example_of_a_flag_is_never_offered_as_an_answer():
    assert not suggestions_in("Name the components, as in --fluid 'toluene + cyclohexane'.")
    assert not suggestions_in("Name them, as in --columns T=A,density=B --units T=K,density=kg/m3")
    (offer,) = suggestions_in("If it is the density, give --columns density=C")
    assert offer["keys"] == {"columns": {"density": "C"}}
